import { expect, test } from "./page.ts";

test("an edited row goes through every phase, and back", async ({ app }) => {
  await app.type("left", 2, 2, "FR");
  const forward = async (phase: string) => {
    await app.button("Forward one phase").click();
    await expect(app.phase).toHaveText(phase);
  };
  const stages: [string, string, string, string[]][] = [
    ["Scan", "orders task 0", "", ["IN 1", "FR 2", "IN 3", "IN 4", "FR 5", "IN 6"]],
    ["Filter", "orders task 1", ".dropped", ["null 10"]],
    ["Exchange", "Partition 0", "", ["FR 2", "FR 5", "US 15", "US 2", "FR 3"]],
    ["Sort", "Partition 0", "", ["FR 2", "FR 5", "US 15", "FR 3", "US 2"]],
    ["Merge", "Partition 1", ".dropped", ["BR 12"]],
    ["Result", "Joined rows", ".key-2", ["FR 2&3", "FR 5&3"]],
  ];
  for (const [phase, place, which, chips] of stages) {
    await forward(phase);
    await expect.poll(() => app.chips(place, which)).toEqual(chips);
  }
  await expect(app.sentence).toContainText(
    "The result has 15 rows. But task 1 had to read 13 rows of orders",
  );
  await expect(app.find(".result tbody tr").first()).toHaveText("1FR280France");
  for (const [phase, place, which, chips] of stages.toReversed().slice(1)) {
    await app.button("Back one phase").click();
    await expect(app.phase).toHaveText(phase);
    await expect.poll(() => app.chips(place, which)).toEqual(chips);
  }
  await app.button("Back one phase").click();
  await expect.poll(() => app.chips("orders task 0")).toEqual([]);
});

test("Play runs to the straggler, and on to the salted join", async ({ app, page }) => {
  for (const part of [".stage", ".sentence", ".player"])
    await expect(app.find(part)).toBeInViewport({ ratio: 1 });
  await app.field("Speed").selectOption("8");
  await app.button("Play").click();
  await app.button("See how salting mends it").click({ timeout: 60_000 });
  await expect(app.phase).toHaveText("Salt");
  await app.button("Pause").click();
  await page.keyboard.press("End");
  await expect(app.find(".hint").last()).toHaveText("The largest task has 8 rows with salt, and 14 without.");
  await expect(app.find(".bars").first()).toContainText("13 + 1 straggler");
  await expect(app.find(".salt-map tbody tr").first()).toHaveText(/IN\s*1\s*0\s*2\s*3/);
});

test("a row moves, as one element, with its hash shown and its operator lit", async ({ app, page }) => {
  await app.goToPhase("Exchange");
  await page.waitForTimeout(800);
  const moving = page.evaluate(
    () =>
      new Promise((resolve) =>
        document.addEventListener(
          "transitionrun",
          ({ propertyName, target }) =>
            propertyName === "transform" &&
            (target as Element).matches(".chip:not(.hidden)") &&
            resolve((target as Element).textContent),
        ),
      ),
  );
  await page.keyboard.press("ArrowRight");
  expect(await moving).toBe("US2");
  await page.keyboard.press("ArrowLeft");
  await expect(app.find(".formula")).toHaveText('hash("IN") = 73939697   pmod(73939697, 4) = 1');
  await expect(app.find(".plan .lit")).toContainText("Exchange hashpartitioning(country#1, 4)");
  await page.getByRole("tab", { name: "Code" }).click();
  await expect(app.find(".code .lit")).toHaveText('result = orders.join(countries, "country", "inner")');
});

test("an edit stays in its phase, and a bad one leaves the last good run", async ({ app }) => {
  await app.goToPhase("Sort");
  await app.field("Partitions").fill("200");
  await expect(app.find(".stage")).toContainText("and 196 empty");
  await expect(app.phase).toHaveText("Sort");

  await app.type("left", 1, 3, "lots");
  await expect(app.cell("left", 1, 3)).toHaveAttribute("aria-invalid", "true");
  await expect(app.find("#left-table .problem")).toContainText(
    'orders, row 1, column amount: "lots" is not a whole number',
  );
  await expect(app.find(".stage")).toContainText("and 196 empty");
  await app.button("Undo").click();
  await app.find("#left-table").getByLabel("Filter").fill("amount >");
  await expect(app.find("#left-table .problem")).toContainText("character 9: expected a column or a value");
  await expect(app.phase).toHaveText("Sort");
});

test("a selected row shows its path, or why it is not in the result", async ({ app, page }) => {
  await app.toEnd();
  await app.button("Follow result row 1").click();
  await expect(app.find(".story")).toContainText("It joins orders row 5 with countries row 3.");
  await expect(app.find(".chip.on-path")).toHaveCount(5);
  await app.button("orders row 5: to Partition 0").click();
  await expect(app.sentence).toContainText("orders row 5 has the key FR");
  await app.find('.chip[data-in="orders task 1"].dropped').click();
  await expect(app.find(".story")).toContainText("It is not in the result: its key is null");
  await page.keyboard.press("Escape");
  await expect(app.find(".story")).toHaveCount(0);
});

test("the seed is re-rolled, and the salts follow it", async ({ app }) => {
  await app.field("Salting").check();
  await app.find("#salt-controls summary").click();
  await app.goToPhase("Salt");
  await expect(app.find(".formula")).toContainText("rand(7) = ");
  await app.button("Re-roll").click();
  await expect(app.field("Seed")).not.toHaveValue("7");
  await expect(app.find(".formula")).toContainText(`rand(${await app.field("Seed").inputValue()}) = `);
});

test("each strategy and remedy has its own phases", async ({ app }) => {
  for (const [example, phases] of [
    ["Broadcast hash join", "ScanFilterCollectBuildBroadcastProbeResult"],
    ["Shuffled hash join", "ScanExchangeBuildProbeResult"],
    ["Salting in a loop", "ScanFilterSaltFilterCollectBuildBroadcastProbeUnion"],
    ["AQE splits", "ScanFilterExchangeAQESortMergeResult"],
  ]) {
    await app.menu("Examples", example);
    await expect(app.find(".phases ol")).toHaveText(phases);
  }
  await app.goToPhase("Sort");
  await expect.poll(() => app.chips("Task 1", ".right")).toEqual(["bot 1", "cai 4"]);
});

test("AQE says why it did not fire, and one click makes it", async ({ app, page }) => {
  await app.field("AQE").check();
  await page.getByRole("tab", { name: "Why" }).click();
  await expect(app.find(".why")).toContainText("not over the byte threshold (256 MB)");
  await app.button("Scale the thresholds to these tables").first().click();
  await expect(app.find(".why")).toContainText("it is skewed");
  await app.goToPhase("AQE");
  await app.button("Forward one phase").click();
  await expect(app.find(".gauge .cut")).toHaveCount(2);
});

test("unsafe salting marks its wrong rows and offers the safe side", async ({ app }) => {
  await app.menu("Examples", "Salting gone wrong");
  await app.toEnd();
  await expect(app.find(".result .wrong")).toHaveCount(3);
  await app.button("Salt countries instead").click();
  await expect(app.find(".result .wrong, .notice.grave")).toHaveCount(0);
});

test("an operator jumps to its steps and explains its line", async ({ app }) => {
  await app.find(".plan button").filter({ hasText: "*(4) Sort" }).click();
  await expect(app.phase).toHaveText("Sort");
  await expect(app.find(".meaning")).toContainText("Not a global sort");
  await app.field("Which plan").selectOption("diagram");
  await expect(app.find(".stage-frame")).toHaveCount(3);
  await expect(app.find(".diagram button").first()).toHaveText("Scan 18 rows");
  await app.field("Which plan").selectOption("Parsed Logical Plan");
  await expect(app.find(".plan")).toContainText("'Join UsingJoin(Inner, [country])");
});
