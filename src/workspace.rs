//! All that the page holds, and its link: the same text goes after the `#` of an address and into
//! local storage. `docs/formats.md` describes it.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::problem::{Outcome, Problem};
use crate::scenario::{SavedSheet, Scenario, Sheet, check_version, parse_json, refuse_other_version};
use crate::skew::lab::Lab;
use crate::trace::Position;
use crate::view::prepared;
use crate::{limits, report, words};

const VERSION: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct Workspace<T = Sheet> {
    pub version: u32,
    pub scenario: Scenario<T>,
    /// Absent until the skew lab has been opened.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lab: Option<Lab>,
    pub view: View,
    pub position: Position,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lesson: Option<Progress>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum View {
    Walkthrough,
    Lab,
}

/// How far a student is through a lesson.
#[derive(Clone, Debug, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct Progress {
    /// The whole lesson file, so that a link to a teacher's own lesson works anywhere.
    pub text: String,
    pub page: usize,
    /// For each page, the prediction that the student gave.
    pub answers: Vec<Option<String>>,
}

impl Workspace {
    fn saved(&self) -> Workspace<SavedSheet> {
        let Workspace { version, view, position, .. } = *self;
        Workspace {
            version,
            scenario: self.scenario.saved(),
            lab: self.lab.clone(),
            view,
            position,
            lesson: self.lesson.clone(),
        }
    }

    pub fn to_json(&self) -> String {
        report::to_json(&self.saved())
    }

    pub fn from_json(text: &str, what: &str) -> Outcome<Workspace> {
        check_version(text, what, VERSION)?;
        let Workspace { version, scenario, lab, view, position, lesson } =
            parse_json::<Workspace<SavedSheet>>(text, what)?;
        Ok(Workspace { version, scenario: prepared(scenario.open()?), lab, view, position, lesson })
    }

    pub fn to_link(&self) -> Outcome<String> {
        let columns = self.scenario.left.columns.iter().chain(&self.scenario.right.columns);
        check_unpacked(columns.map(|column| column.cells.bytes()).sum())?;
        let json = self.to_json();
        check_unpacked(json.len())?;
        let level = if json.len() < 100_000 { 9 } else { 1 };
        Ok(format!("v{VERSION}.{}", URL_SAFE_NO_PAD.encode(compress_to_vec_zlib(json.as_bytes(), level))))
    }

    /// zlib's checksum is what tells a link that was cut off or changed.
    pub fn from_link(link: &str) -> Outcome<Workspace> {
        let damaged =
            || Problem::new("The link is cut off or damaged. Ask for it again, and copy all of it.");
        let (version, packed) =
            link.strip_prefix('v').and_then(|rest| rest.split_once('.')).ok_or_else(damaged)?;
        let version: u64 = version.parse().map_err(|_| damaged())?;
        refuse_other_version(version, "link", VERSION)?;
        let bytes = URL_SAFE_NO_PAD.decode(packed).map_err(|_| damaged())?;
        let json =
            decompress_to_vec_zlib_with_limit(&bytes, limits::LINK_BYTES).map_err(|error| {
                match error.status {
                    TINFLStatus::HasMoreOutput => {
                        Problem::new(format!("The link unpacks to more than the limit of {}.", limit()))
                    }
                    _ => damaged(),
                }
            })?;
        Workspace::from_json(str::from_utf8(&json).map_err(|_| damaged())?, "link")
    }
}

fn limit() -> String {
    words::bytes(limits::LINK_BYTES as u64)
}

fn check_unpacked(bytes: usize) -> Outcome<()> {
    if bytes <= limits::LINK_BYTES {
        return Ok(());
    }
    Err(Problem::too_large(format!(
        "This work is over {}, which is too large for a link or for the browser to keep.",
        limit()
    )))
}
