#!/usr/bin/env python3
"""Time the fleet example's remedies on real Spark, and compare their order with the lab's model.

Spark runs in local mode on two cores, makes its rows in the JVM, and discards the result. Each time is
the median of five runs after one to warm up.
"""

import json
import statistics
import subprocess
import time
from functools import reduce
from itertools import combinations
from pathlib import Path

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F
from record import BASE_CONF, start

ROWS, HOT, SLICES = 5_000_000, 4_500_000, 12
ADAPTIVE = "spark.sql.adaptive."
THRESHOLDS = {
    ADAPTIVE + "skewJoin.skewedPartitionThresholdInBytes": "32MB",
    ADAPTIVE + "advisoryPartitionSizeInBytes": "16MB",
}


def tables(spark: SparkSession) -> tuple[DataFrame, DataFrame]:
    # Row r is in slice r mod 12, as in a table of counts.
    each = -(-ROWS // SLICES)
    number = F.col("id") % each * SLICES + F.floor(F.col("id") / each)
    device = F.when(number < HOT, 58201).otherwise(58202 + F.floor((number - HOT) / 10_000))
    logs = spark.range(0, each * SLICES, 1, SLICES).select("id", F.concat(F.lit("B-"), device).alias("k"))
    devices = spark.range(58201, 58252, 1, 1).select(F.col("id").alias("model"), F.concat(F.lit("B-"), "id").alias("k"))
    return logs, devices


def remedies(logs: DataFrame, devices: DataFrame, salts: int) -> dict[str, DataFrame]:
    drawn, every = (F.rand(42) * salts).cast("int"), F.array([F.lit(i) for i in range(salts)])
    hot = F.col("k") == "B-58201"

    def salted(salt, copies) -> DataFrame:
        key = F.concat("k", F.lit("_"), "salt")
        left = logs.withColumn("salt", salt).withColumn("key", key)
        right = devices.withColumn("salt", F.explode(copies)).withColumn("key", key)
        return left.join(right, "key").select(left["k"], "id", "model")

    parts = [logs.withColumn("salt", drawn).filter(F.col("salt") == i).drop("salt") for i in range(salts)]
    return {
        "Plain": logs.join(devices, "k"),
        "Broadcast": logs.join(F.broadcast(devices), "k"),
        "Salted": salted(drawn, every),
        "Hot keys only": salted(F.when(hot, drawn).otherwise(0), F.when(hot, every).otherwise(F.array(F.lit(0)))),
        "Loop": reduce(DataFrame.union, [part.join(devices, "k") for part in parts]),
        "AQE": logs.join(devices, "k"),
    }


def seconds(result: DataFrame) -> float:
    started = time.perf_counter()
    result.write.format("noop").mode("overwrite").save()
    return time.perf_counter() - started


def main() -> None:
    spark = start()
    for salts, partitions in [(12, 12), (24, 13), (6, 48)]:
        conf = THRESHOLDS | {"spark.sql.shuffle.partitions": str(partitions)}
        lab = {"salts": salts, "cores": 2, "taskMemory": "1GB", "conf": conf}
        compared = json.loads(subprocess.check_output(["node", Path(__file__).with_name("lab.mjs"), json.dumps(lab)]))
        model = {remedy["name"]: remedy["figures"]["timeline"]["seconds"] for remedy in compared["remedies"]}
        measured = {}
        print(f"\n{salts} salts, {partitions} partitions\n\n| Remedy | Spark | Model |\n|---|---|---|")
        for name, result in remedies(*tables(spark), salts).items():
            settings = BASE_CONF | conf | {"spark.sql.autoBroadcastJoinThreshold": "-1"}
            for key, value in (settings | {ADAPTIVE + "enabled": str(name == "AQE")}).items():
                spark.conf.set(key, value)
            measured[name] = statistics.median([seconds(result) for _ in range(6)][1:])
            print(f"| {name} | {measured[name]:.2f} s | {model[name]:.2f} s |", flush=True)
        pairs = list(combinations(model, 2))
        wrong = [f"{a} and {b}" for a, b in pairs if (model[a] < model[b]) != (measured[a] < measured[b])]
        print(f"\nThe model orders {len(pairs) - len(wrong)} of {len(pairs)} pairs as Spark does. Not: {wrong}")


if __name__ == "__main__":
    main()
