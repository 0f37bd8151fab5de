/** Controls for Spark's settings, in a scenario or in the lab. */
import type { JSX } from "preact";
import { constants } from "../state/constants.ts";
import type { Patch } from "../state/work.ts";
import { NumberField, SwitchField, TextField } from "../ui/fields.tsx";

export const PARTITIONS = "spark.sql.shuffle.partitions";
export const ADAPTIVE = "spark.sql.adaptive.enabled";

export const LABELS = {
  [PARTITIONS]: "Partitions",
  [ADAPTIVE]: "AQE",
  "spark.sql.autoBroadcastJoinThreshold": "Broadcast up to",
  "spark.sql.join.preferSortMergeJoin": "Prefer sort merge",
  "spark.sql.adaptive.skewJoin.enabled": "Split skewed partitions",
  "spark.sql.adaptive.skewJoin.skewedPartitionFactor": "Skewed over this × the median",
  "spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes": "…and over this size",
  "spark.sql.adaptive.advisoryPartitionSizeInBytes": "Size to aim for",
  "spark.sql.adaptive.coalescePartitions.enabled": "Pack small partitions",
  "spark.sql.adaptive.coalescePartitions.minPartitionSize": "Smallest size",
};

export type SettingKey = keyof typeof LABELS;

export interface Configured {
  conf: Record<string, string> | undefined;
  patch(patch: Patch, control: string): void;
}

export const settingOf = (conf: Configured["conf"], key: SettingKey): string =>
  conf?.[key] ?? constants.defaults.get(key) ?? "";
export const isOn = (conf: Configured["conf"], key: SettingKey): boolean =>
  settingOf(conf, key).trim().toLowerCase() === "true";

export function Setting({
  name,
  conf,
  patch,
  wide,
}: Configured & { name: SettingKey; wide?: boolean }): JSX.Element {
  const common = {
    label: LABELS[name],
    spark: name,
    field: `conf.${name}`,
    wide,
    onChange: (value: unknown) => patch({ conf: { [name]: String(value) } }, name),
  };
  if (name === PARTITIONS) return <NumberField {...common} value={Number(settingOf(conf, name))} />;
  if (/^(true|false)$/.test(constants.defaults.get(name) ?? ""))
    return <SwitchField {...common} value={isOn(conf, name)} />;
  return <TextField {...common} value={settingOf(conf, name)} />;
}

export function AdaptiveSettings(configured: Configured): JSX.Element {
  const names = (Object.keys(LABELS) as SettingKey[]).filter(
    (name) => name.includes(".adaptive.") && name !== ADAPTIVE,
  );
  return (
    <>
      {names.map((name) => (
        <Setting key={name} name={name} wide {...configured} />
      ))}
      <p class="note wide">
        So that every run repeats, AQE here never switches to a broadcast, aims for the size above whatever
        the number of cores, and sees uncompressed sizes:{" "}
        {[...constants.pinned].map(([key, value]) => (
          <code key={key}>
            {key}={value}{" "}
          </code>
        ))}
      </p>
    </>
  );
}
