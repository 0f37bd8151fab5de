//! The names that Spark 4.3.0 knows, whether Joinscope supports them or not.
//!
//! A name that is missing here is an error on Spark too. For any other, a message must say that the limit is Joinscope's.
//! The lists come from `SHOW FUNCTIONS`, `sql_keywords()` and `dir(DataFrame)`.

fn is_in(list: &str, name: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == name)
}

pub fn is_function(name: &str) -> bool {
    is_in(include_str!("functions.txt"), &name.to_lowercase())
}

pub fn is_keyword(word: &str) -> bool {
    is_in(include_str!("keywords.txt"), &word.to_uppercase())
}

pub fn is_dataframe_member(name: &str) -> bool {
    is_in(include_str!("dataframe.txt"), name)
}

pub fn is_aggregate(function: &str) -> bool {
    is_in(include_str!("aggregates.txt"), function)
}

pub fn is_window_function(function: &str) -> bool {
    is_in("cume_dist dense_rank lag lead nth_value ntile percent_rank rank row_number", function)
}

/// Whether it makes or removes rows, so that it cannot stand for an unknown value.
pub fn is_generator(function: &str) -> bool {
    let others = "inline inline_outer json_tuple session_window stack window assert_true raise_error grouping grouping_id";
    function.contains("explode") || is_in(others, function)
}
