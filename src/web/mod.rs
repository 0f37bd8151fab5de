//! The WebAssembly boundary. It converts values and errors, and holds no logic.
//!
//! Only `runJson` is for other programs. `InternalPage` is the page's own, and changes with it.

mod paint;

use std::collections::BTreeMap;

use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

use crate::problem::{Outcome, Problem};
use crate::scenario::Scenario;
use crate::side::Side;
use crate::skew::reskew;
use crate::table::read;
use crate::table::write::Reader;
use crate::view::{Walkthrough, prepared};
use crate::{export, spark};

#[wasm_bindgen(start)]
fn start() {
    console_error_panic_hook::set_once();
}

/// Runs a scenario, given as JSON text, and returns its report as JSON text. It does not throw: a
/// scenario that cannot be run gives `{"error": "…"}`.
#[wasm_bindgen(js_name = runJson)]
pub fn run_json(#[wasm_bindgen(unchecked_param_type = "string")] scenario: JsValue) -> String {
    match scenario.as_string() {
        Some(text) => crate::run_json(&text),
        None => crate::report::error("runJson takes the scenario as JSON text."),
    }
}

/// A problem is thrown as a plain object. Anything else that is thrown means the engine has died.
impl From<Problem> for JsValue {
    fn from(problem: Problem) -> JsValue {
        to_js(&problem).unwrap_or(JsValue::NULL)
    }
}

fn to_js(value: &impl Serialize) -> Outcome<JsValue> {
    let serializer = serde_wasm_bindgen::Serializer::new().serialize_maps_as_objects(true);
    value.serialize(&serializer).map_err(|error| Problem::new(error.to_string()))
}

fn from_js<T: DeserializeOwned>(value: JsValue) -> Outcome<T> {
    serde_wasm_bindgen::from_value(value).map_err(|error| Problem::new(error.to_string()))
}

/// The engine behind the page. It keeps the last good run. Not a stable interface.
#[wasm_bindgen]
#[derive(Default)]
pub struct InternalPage {
    walkthrough: Option<Walkthrough>,
    painter: paint::Painter,
}

#[wasm_bindgen]
impl InternalPage {
    #[wasm_bindgen(constructor)]
    pub fn new() -> InternalPage {
        InternalPage::default()
    }

    fn current(&self) -> Outcome<&Walkthrough> {
        self.walkthrough.as_ref().ok_or_else(|| Problem::new("Nothing has run yet."))
    }

    /// Spark's settings, with their defaults, and those that are held fixed.
    #[wasm_bindgen(unchecked_return_type = "[Record<string, string>, Record<string, string>]")]
    pub fn settings(&self) -> Outcome<JsValue> {
        to_js(&(BTreeMap::from(spark::conf::DEFAULTS), BTreeMap::from(spark::conf::PINNED)))
    }

    #[wasm_bindgen(js_name = freshSeed)]
    pub fn fresh_seed(&self) -> Outcome<u32> {
        getrandom::u32()
            .map(|seed| seed % 100_000)
            .map_err(|_| Problem::new("This browser gives no random numbers."))
    }

    #[wasm_bindgen(js_name = openScenario, unchecked_return_type = "Scenario<Sheet>")]
    pub fn open_scenario(&self, text: &str) -> Outcome<JsValue> {
        to_js(&prepared(Scenario::from_json(text)?))
    }

    #[wasm_bindgen(js_name = readTable, unchecked_return_type = "Reading")]
    pub fn read_table(
        &self,
        bytes: &[u8],
        #[wasm_bindgen(unchecked_param_type = "ReadOptions")] options: JsValue,
    ) -> Outcome<JsValue> {
        to_js(&read::read(bytes, &from_js(options)?)?)
    }

    #[wasm_bindgen(js_name = checkSize)]
    pub fn check_size(&self, bytes: f64) -> Outcome<()> {
        read::check_size(bytes as u64)
    }

    #[wasm_bindgen(js_name = readBlock, unchecked_return_type = "(string | undefined)[][] | undefined")]
    pub fn read_block(&self, text: &str) -> Outcome<JsValue> {
        to_js(&read::read_block(text)?)
    }

    /// On a problem the last good run stays.
    #[wasm_bindgen(unchecked_return_type = "{ Ok: [WalkthroughView, Cue] } | { Err: Problem[] }")]
    pub fn run(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "Scenario<Sheet>")] scenario: JsValue,
        #[wasm_bindgen(unchecked_param_type = "Position")] position: JsValue,
    ) -> Outcome<JsValue> {
        let position = from_js(position)?;
        let made = Walkthrough::new(&from_js(scenario)?).map(|made| {
            self.painter.forget();
            &*self.walkthrough.insert(made)
        });
        to_js(&made.map(|made| (made.view(), made.cue(made.trace.step_at(position)))))
    }

    #[wasm_bindgen(unchecked_return_type = "Cue")]
    pub fn cue(&self, step: usize) -> Outcome<JsValue> {
        to_js(&self.current()?.cue(step))
    }

    #[wasm_bindgen(unchecked_return_type = "Lineage | undefined")]
    pub fn follow(&self, #[wasm_bindgen(unchecked_param_type = "RowId")] row: JsValue) -> Outcome<JsValue> {
        to_js(&self.current()?.follow(from_js(row)?)?)
    }

    #[wasm_bindgen(js_name = resultRows, unchecked_return_type = "ResultRow[]")]
    pub fn result_rows(&self, from: usize, count: usize) -> Outcome<JsValue> {
        to_js(&self.current()?.result_rows(from, count))
    }

    #[wasm_bindgen(js_name = resultCsv)]
    pub fn result_csv(&self) -> Outcome<String> {
        self.current()?.run.csv(Reader::Spreadsheet)
    }

    pub fn script(&self) -> Outcome<String> {
        Ok(export::script(&self.current()?.run))
    }

    #[wasm_bindgen(unchecked_return_type = "Sheet")]
    pub fn reskew(
        &self,
        #[wasm_bindgen(unchecked_param_type = "Scenario<Sheet>")] scenario: JsValue,
        #[wasm_bindgen(unchecked_param_type = "Side")] side: JsValue,
        hot_rows: u32,
    ) -> Outcome<JsValue> {
        to_js(&reskew::reskew(&from_js(scenario)?, from_js::<Side>(side)?, hot_rows.into())?)
    }

    /// The dots view, `progress` of the way from one step to another.
    pub fn paint(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "Painting")] painting: JsValue,
        lanes: &js_sys::Float32Array,
    ) -> Result<web_sys::ImageBitmap, JsValue> {
        let walkthrough = self.walkthrough.as_ref().ok_or_else(|| Problem::new("Nothing has run yet."))?;
        self.painter.paint(walkthrough, &from_js(painting)?, &lanes.to_vec())
    }
}
