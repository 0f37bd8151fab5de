#!/usr/bin/env python3
"""Print seeded random scenarios that mix every feature, for record.py to run on Spark.

invent.py SEED COUNT > scenarios.jsonl
"""

import json
import random
import sys

KEYS: dict[str, list] = {
    "string": ["IN", "US", "FR", "a", "", "é", "bot_12345", "1"],
    "digits": ["1", "2", " 3", "007", "+11", "-4"],
    "days": ["2026-01-01", "2026-1-2", "1969-12-31 10:00"],
    "int": [1, 2, 3, 7, 11, -4, 0],
    "bigint": [1, 2, 3, 7, 11, 9007199254740993, -4],
    "double": [1.0, 2.0, 2.5, 0.0, -0.0, 1e7, 0.0001, 7.0],
    "boolean": [True, False],
    "date": ["2026-01-01", "2026-01-02", "1969-12-31", "2024-02-29"],
}
CASTS = [
    ("int", "bigint"),
    ("digits", "int"),
    ("digits", "bigint"),
    ("int", "double"),
    ("bigint", "double"),
    ("digits", "double"),
    ("days", "date"),
]
JOINS = ["inner", "inner", "left", "left", "right", "full", "left_semi", "left_anti"]
HINTS = ["broadcast", "merge", "shuffle_hash"]
ADAPTIVE = "spark.sql.adaptive."


def spark_type(kind: str) -> str:
    return "string" if kind in ("digits", "days") else kind


def literal(rng: random.Random, kind: str) -> str:
    value = rng.choice(KEYS[kind])
    if kind == "int" and rng.random() < 0.15:
        return rng.choice(["2.5", "'3'", "3000000000"])
    if kind == "date":
        return rng.choice(["DATE", ""]) + f"'{value}'"
    return f"'{value}'" if isinstance(value, str) else str(value).lower()


def condition(rng: random.Random, columns: dict[str, str], depth: int) -> str:
    if depth and rng.random() < 0.5:
        a, b = (condition(rng, columns, depth - 1) for _ in range(2))
        return rng.choice([f"{a} AND {b}", f"{a} AND {b}", f"({a} OR {b})", f"NOT ({a})"])
    name, kind = rng.choice(list(columns.items()))
    negated = rng.choice(["", "", "NOT "])
    some = ", ".join(literal(rng, kind) for _ in range(rng.choice([1, 2, 3])))
    forms = [f"{name} {op} {literal(rng, kind)}" for op in rng.sample(["=", "<>", "<", "<=", ">", ">="], 3)]
    forms += [f"{name} IS {negated}NULL", f"{name} {negated}IN ({some})"]
    forms += [f"{name} {negated}BETWEEN {literal(rng, kind)} AND {literal(rng, kind)}"]
    if kind == "string":
        forms += [f"{name} {negated}LIKE '{rng.choice(['I%', '%S', '%a%', '__', 'b%5', 'IN'])}'"]
    return rng.choice(forms)


def table(rng: random.Random, name: str, columns: dict[str, str], rows: int) -> dict:
    def cell(kind: str) -> object:
        pool = KEYS[kind]
        return None if rng.random() < 0.1 else rng.choice([pool[0], rng.choice(pool)])

    spec = {
        "name": name,
        "columns": [{"name": n, "type": spark_type(k)} for n, k in columns.items()],
        "slices": rng.randint(1, 5),
        "rows": [[cell(kind) for kind in columns.values()] for _ in range(rows)],
    }
    if rng.random() < 0.35:
        spec["filter"] = condition(rng, columns, 2)
    if rng.random() < 0.3:
        spec["sizeInBytes"] = rng.choice([1, 8, 11, 14, 25, 60, 900]) << 20
    return spec


def salt(rng: random.Random, key_kinds: list[tuple[str, str]]) -> dict:
    spec = {
        "method": rng.choice(["explode", "explode", "union", "loop"]),
        "side": rng.choice(["left", "right"]),
        "factor": rng.choice([1, 2, 2, 3, 3, 4]),
        "seed": rng.choice([42, -7, 2**40]),
    }
    if spec["method"] != "loop":
        spec["key"] = rng.choice(["concat", "column"]) if len(key_kinds) == 1 else "column"
    if spec.get("key") == "concat":
        spec["separator"] = rng.choice(["_", "#", ""])
    kind, other = key_kinds[0]
    if spec["method"] == "explode" and kind == other and kind in ("string", "int", "bigint") and rng.random() < 0.4:
        spec["hotKeys"] = KEYS[kind][: rng.randint(1, 3)]
    return spec


def scenario(rng: random.Random) -> dict:
    def key_kind() -> tuple[str, str]:
        if rng.random() < 0.2:
            return tuple(rng.sample(rng.choice(CASTS), 2))
        return (rng.choice(["string", "string", "int", "bigint", "double", "boolean", "date"]),) * 2

    kinds = [key_kind() for _ in range(rng.choice([1, 1, 1, 2]))]
    prefix = rng.choice(["k", "k", "c"])
    on = [[f"k{i}", f"{prefix}{i}"] for i in range(len(kinds))]
    left = {"amount": "int"} | {a: kind for (a, _), (kind, _) in zip(on, kinds)}
    right = {b: kind for (_, b), (_, kind) in zip(on, kinds)} | ({"label": "string"} if rng.random() < 0.8 else {})
    conf = {"spark.sql.shuffle.partitions": str(rng.choice([1, 2, 3, 5, 8]))}
    if rng.random() < 0.2:
        conf["spark.sql.join.preferSortMergeJoin"] = "false"
    if rng.random() < 0.3:
        conf[ADAPTIVE + "enabled"] = "true"
        conf[ADAPTIVE + "skewJoin.skewedPartitionThresholdInBytes"] = rng.choice(["50", "150"])
        conf[ADAPTIVE + "skewJoin.skewedPartitionFactor"] = rng.choice(["1.5", "2"])
        conf[ADAPTIVE + "advisoryPartitionSizeInBytes"] = rng.choice(["60", "200"])
        conf[ADAPTIVE + "coalescePartitions.minPartitionSize"] = rng.choice(["1", "100"])
    found = {
        "version": 1,
        "left": table(rng, "orders", left, rng.choice([0, 9, 9, 14, 14, 20, 20, 20, 26, 26])),
        "right": table(rng, "lookup", right, rng.choice([0, 3, 4, 4, 5, 5, 6, 6, 8, 8])),
        "join": {
            "type": rng.choice(JOINS),
            "on": on,
            "hints": {side: rng.choice(HINTS) for side in ("left", "right") if rng.random() < 0.25},
        },
        "conf": conf,
    }
    if rng.random() < 0.5:
        found["salt"] = salt(rng, kinds)
    return found


if __name__ == "__main__":
    seed, count = map(int, sys.argv[1:])
    for n in range(count):
        case = {"name": f"mixed/{seed}-{n}", "check": ["rows", "tasks", "plan"]}
        print(json.dumps(case | {"scenario": scenario(random.Random(f"{seed}-{n}"))}))
