//! The lab's table: Spark by itself, and then every remedy that is advised or that the user asked for.

use serde::Serialize;
use tsify::Tsify;

use super::advice::{self, Counsel};
use super::census::{Census, Kind, Precision, Weight};
use super::code::Listing;
use super::figures::Figures;
use super::of_job::UNKNOWN_KEY;
use super::remedy::{ForKeys, Remedy, Spark, turn_on_aqe};
use super::trial::Trial;
use super::{Lab, code, timeline};
use crate::logical::{SaltMethod, Side, Sides};
use crate::message::Outcome;
use crate::message::words::{self, count};
use crate::playback::KeyLabel;

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Comparison {
    pub names: Sides<String>,
    pub tables: Sides<Weight>,
    /// The side with the hottest key, which is the one that is salted.
    pub side: Side,
    pub legend: Vec<KeyLabel>,
    /// What stays modelled, even when every salt has been drawn.
    pub assumed: Vec<String>,
    /// What the verdict itself takes for granted.
    pub caveats: Vec<String>,
    /// The first is Spark as it comes.
    pub rows: Vec<LabRow>,
    /// The row whose largest task is the trouble.
    pub subject: usize,
    pub counsel: Counsel,
    pub formulas: Vec<String>,
}

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct LabRow {
    pub remedy: Remedy,
    pub name: String,
    /// What is done, or why it cannot be.
    pub detail: String,
    /// Whether it is no remedy, but what the remedies are measured against.
    pub is_start: bool,
    /// The salts that its exact figures must draw.
    pub draws: f64,
    pub figures: Option<Figures>,
}

/// With expected figures, which take about as long at any size.
pub fn compare(lab: &Lab) -> Outcome<Comparison> {
    let census = Census::new(lab, Precision::Expected)?;
    let salts = census.salted(SaltMethod::Explode, lab.salts)?.salting.map_or(1, |salting| salting.factor);
    let counsel = advice::advise(&census)?;
    let start = |spark, name: &str| LabRow {
        name: name.into(),
        is_start: true,
        ..row(&census, Remedy::default().on(spark))
    };
    let is_changed =
        lab.conf_with(&[], 1)?.changed().any(|(key, value)| (key.into(), value.into()) != turn_on_aqe());
    let mut rows = match lab.stock {
        true => vec![start(
            Spark::Own,
            if is_changed { "Spark with your settings" } else { "Spark's default settings" },
        )],
        false => vec![start(Spark::Stock, "Spark's default settings"), start(Spark::Own, "Plain join")],
    };
    rows.extend(counsel.cure.iter().map(|_| start(Spark::Unaided, "Plain join")));
    let subject = rows.len() - 1;

    let mut remedies: Vec<Remedy> =
        counsel.advice.iter().filter_map(|advice| advice.remedy.clone()).collect();
    let hot = census.of_kind(Kind::Hot).next().map(|_| ForKeys::SaltHot(salts));
    let usual = [
        census.smaller_side().map(ForKeys::Broadcast),
        Some(ForKeys::SaltAll(salts)),
        hot,
        Some(ForKeys::Loop(salts)),
    ];
    let adaptive = (!census.plain.conf.adaptive && lab.is_at_least([3, 0]))
        .then(|| Remedy { settings: vec![turn_on_aqe()], ..Remedy::default() });
    // Where Spark broadcasts by itself, it would do so under every remedy too.
    let is_broadcast = rows[usize::from(!lab.stock)]
        .figures
        .as_ref()
        .is_some_and(|figures| figures.loads.broadcast.is_some());
    for remedy in usual.into_iter().flatten().map(Remedy::of).chain(adaptive).filter(|_| !is_broadcast) {
        remedies.extend((!remedies.contains(&remedy)).then_some(remedy));
    }
    rows.extend(remedies.into_iter().map(|remedy| row(&census, remedy)));
    Ok(Comparison {
        names: Sides::new(|side| census.name(side).into()),
        tables: census.tables,
        side: census.side,
        assumed: assumed(&census),
        caveats: caveats(&census),
        rows,
        subject,
        counsel,
        formulas: timeline::formulas(),
        legend: census.legend,
    })
}

/// With every salt drawn. `progress` hears what share of them has been.
pub fn exact(lab: &Lab, remedy: &Remedy, progress: &mut dyn FnMut(f64)) -> Outcome<Figures> {
    let census = remedy.exact_census(lab)?;
    Figures::of(&census, remedy, &Trial::run(&census, remedy, progress)?)
}

pub fn code(lab: &Lab, remedy: &Remedy) -> Outcome<Vec<Listing>> {
    code::listings(&Census::new(lab, Precision::Expected)?, remedy)
}

fn row(census: &Census, remedy: Remedy) -> LabRow {
    let figures =
        Trial::run(census, &remedy, &mut |_| {}).and_then(|trial| Figures::of(census, &remedy, &trial));
    let detail = match (&figures, remedy.steps(census).join(", and ")) {
        (Err(problem), _) => problem.message.clone(),
        (Ok(_), steps) if !steps.is_empty() => steps,
        _ if remedy.spark == Spark::Unaided => "a sort merge join without AQE or a broadcast".into(),
        _ if remedy.spark == Spark::Own && !census.lab.stock => {
            let aqe = if census.plain.conf.adaptive { "" } else { "AQE or " };
            format!("a sort merge join without {aqe}an automatic broadcast")
        }
        (Ok(figures), _) if figures.adapted.is_some() => String::new(),
        _ => "a sort merge join in which no partition is split".into(),
    };
    let (name, draws) = (remedy.name().unwrap_or_default(), remedy.draws(census));
    LabRow { name, remedy, detail, is_start: false, draws, figures: figures.ok() }
}

fn caveats(census: &Census) -> Vec<String> {
    let (lab, mut said) = (census.lab, Vec::new());
    let listed = lab.listed(census.side).filter(|listed| listed.from_tasks);
    said.extend(listed.and_then(|listed| listed.counts.first()).map(|(key, _)| match key.as_ref().map(|key| key.0.as_str()) {
        Some(UNKNOWN_KEY) => format!("The lab assumes that the slow task's extra rows have one key, and calls it `{UNKNOWN_KEY}`. Paste the key counts to replace it."),
        key => format!("The lab assumes that the slow task's extra rows have the key {}. Paste the key counts to confirm that.", words::code(key.unwrap_or("null"))),
    }));
    said.extend(lab.slowest().map(|seconds| {
        format!("The times are modelled, and scaled to your slowest task of {}.", words::duration(seconds))
    }));
    said
}

fn assumed(census: &Census) -> Vec<String> {
    let mut said = Vec::new();
    if census.has_bundles() {
        said.push(
            "The lab does not know the values of the other keys, so the partitions of their rows are \
             modelled."
                .into(),
        );
    }
    for side in Side::BOTH.into_iter().filter(|&side| census.tables[side].filler > 0) {
        let (Weight { rows, filler, .. }, name) = (census.tables[side], census.name(side));
        said.push(format!(
            "The size of {} is too large for only {}. So the lab assumes that it has {} more rows, which match \
             nothing. Their partitions are modelled.",
            words::code(name),
            count(rows - filler, "row"),
            words::about(filler)
        ));
    }
    if census.has_modelled_sizes() {
        said.push(
            "The sizes in bytes are modelled, so the places where AQE splits a partition are modelled too."
                .into(),
        );
    }
    said
}
