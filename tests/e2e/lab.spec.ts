import { expect, test } from "./page.ts";

test.beforeEach(({ app }) => app.button("Skew lab").click());

test("it opens on the fleet example, with Spark's figures", async ({ app }) => {
  await expect(app.find(".diagnosis")).toContainText("The largest task reads 4,540,000 rows of logs");
  await expect(app.find(".remedies tbody th")).toHaveText([
    /^Plain/,
    /^Broadcast/,
    /^Salted/,
    /^Hot keys only/,
    /^Loop/,
    /^AQE/,
  ]);
  await expect(app.find(".remedies tbody tr").nth(2)).toContainText(/1,158,262.*P9/s);
  await app.button(/24 salts on 13 partitions$/).click();
  await expect(app.find("#sweep .diagnosis")).toContainText("779,449 rows of logs");
  await app.page.getByLabel("Average over many key names").check();
  await expect(app.find("#sweep")).toContainText("key names (3,000)");
});

test("pasted show() output leads to advice", async ({ app }) => {
  await app.button("Paste counts of logs").click();
  await app.find("dialog textarea").fill(`+-----------+--------+
|customer_id|   count|
+-----------+--------+
|       NULL|40000000|
|       1042|   90000|
|         77|   80000|
+-----------+--------+
only showing top 3 rows`);
  await expect(app.find("dialog")).toContainText("Read as the output of show(): 3 rows");
  await app.button("Use this table").click();
  await app.field("Other rows").fill("60000000");
  await app.field("Other keys").fill("20000000");
  await expect(app.find(".best h2")).toHaveText("Leave it.");

  await app.field("Join type").selectOption("left");
  await expect(app.find(".best h2")).toHaveText("Take the null keys around the join.");
  await expect(app.find(".best pre")).toContainText('logs.filter(F.col("customer_id").isNull())');
  await expect(app.find("#remedies")).toContainText(
    "made-up names, so the partitions of their rows are modelled",
  );
});

test("two columns without names are counts too", async ({ app }) => {
  await app.button("Paste counts of logs").click();
  await app.find("dialog textarea").fill("bot,900000\nana,10\nben,20");
  await expect(app.find("dialog")).toContainText("3 rows");
  await app.button("Use this table").click();
  await expect(app.find(".diagnosis")).toContainText("Most have the key bot");
});

test("a remedy that would change the result is marked wrong, and not advised", async ({ app }) => {
  await app.field("Join type").selectOption("full");
  await app.field("Rows").fill("0");
  await expect(app.find(".remedies tbody tr").nth(2)).toContainText("wrong");
  await expect(app.find(".advice")).toContainText("No side of a full join is safe to salt");
});

test("a long run shows progress and gives way to a newer edit", async ({ app, page }) => {
  await expect(app.find(".diagnosis")).toBeVisible();
  const [busy] = page.workers().slice(-1);
  await app.field("Rows").fill("18");
  await expect(app.find("progress")).toBeVisible();
  const ended = new Promise((resolve) => busy.once("close", resolve));
  await app.field("Rows").fill("9");
  await ended;
  await expect(app.find(".diagnosis")).toContainText("908,000 rows");
});

test("the race runs on one clock", async ({ app }) => {
  await app.field("Clock").fill("200");
  await expect(app.find(".runner").nth(0)).toContainText("running");
  await expect(app.find(".runner").nth(1)).toContainText("idle");
  await app.button("Race").click();
  await expect(app.find(".runner").nth(0)).toContainText("idle");
  await expect(app.find(".runner").nth(0).locator(".straggler, .spill")).toHaveCount(2);
});
