//! The hash functions, which people use to make a salt or a key.

use md5::{Digest, Md5};
use sha2::{Sha224, Sha256, Sha384, Sha512};

use super::definition::{Function, Nulls, Takes, column, taking, value};
use super::strings::{string, text};
use crate::expr::{Evaluated, Expr, Op};
use crate::spark::hash;
use crate::table::{Type, Value};

const OF_COLUMNS: Function =
    taking(&[column("cols", Takes::Any)]).variadic().nulls(Nulls::Own(|_| false)).hidden("42");
const OF_BYTES: Function = taking(&[column("col", Takes::Bytes)]);

/// Spark hashes the bytes of a string. Joinscope has no type for those, so only the plan shows this cast.
pub const BYTES: Op = Op::Function(&taking(&[]).strict(&["binary"], |args| Ok(args[0].clone())));

pub const FUNCTIONS: &[Function] = &[
    OF_COLUMNS
        .gives(|_| Type::Int)
        .lazy(&["hash"], |args, row| Ok(Value::Int(hash::hash(&Expr::eval_all(args, row)?)))),
    OF_COLUMNS
        .gives(|_| Type::Bigint)
        .lazy(&["xxhash64"], |args, row| Ok(Value::Bigint(hash::xxhash64(&Expr::eval_all(args, row)?)))),
    OF_BYTES
        .gives(|_| Type::Bigint)
        .strict(&["crc32"], |args| Ok(Value::Bigint(crc32fast::hash(text(&args[0]).as_bytes()).into()))),
    OF_BYTES.strict(&["md5"], |args| in_hex(&Md5::digest(text(&args[0])))),
    taking(&[column("col", Takes::Bytes), value("numBits", Takes::Int, None)])
        .nulls(Nulls::IntolerantAndNullable)
        .strict(&["sha2"], |args| match (text(&args[0]), args[1].whole()) {
            (bytes, Some(224)) => in_hex(&Sha224::digest(bytes)),
            (bytes, Some(0 | 256)) => in_hex(&Sha256::digest(bytes)),
            (bytes, Some(384)) => in_hex(&Sha384::digest(bytes)),
            (bytes, Some(512)) => in_hex(&Sha512::digest(bytes)),
            _ => Ok(Value::Null),
        }),
];

fn in_hex(bytes: &[u8]) -> Evaluated {
    string(&bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>())
}
