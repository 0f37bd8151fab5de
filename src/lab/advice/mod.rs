//! What to do about it. Every way to treat the hot keys is tried with every way to treat the nulls. One is advised if
//! it keeps the result, each of its steps makes the busiest task clearly smaller, and it is quicker. The quickest
//! comes first.

mod questions;
mod reasons;
mod tried;

use questions::LabQuestion;
use reasons::{advice, largest, many_to_many};
use serde::Serialize;
use tried::{Advice, AdviceKind, Tried};
use tsify::Tsify;

use super::census::{Census, Kind};
use super::remedy::{ForKeys, ForNulls, Remedy, Spark, turn_on_aqe};
use super::sweep::Spread;
use super::trial::Trial;
use super::{diagnosis, timeline};
use crate::diagnose::model;
use crate::logical::Side;
use crate::message::Outcome;
use crate::message::words::{self, bytes, count};
use crate::spark::conf;
use crate::table::order;

const FACTORS: [u16; 14] = [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256, 512];
const MOST_ADVISED: usize = 4;
/// A task that is quicker needs no explanation.
const SLOW_SECONDS: f64 = 10.0;

#[derive(Default, Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Counsel {
    /// If the verdict would rest on a guess, there is only this.
    pub question: Option<LabQuestion>,
    /// What Spark does by itself, if that is enough. The advice is then for when something stops it.
    pub cure: Option<Cure>,
    /// Why AQE is not enough, if it is on.
    pub on_aqe: Option<String>,
    /// The best first.
    pub advice: Vec<Advice>,
    pub ruled_out: Vec<String>,
    /// For a join that shuffles, and is run often.
    pub bucketing: Option<Advice>,
}

#[derive(Serialize, Tsify)]
pub struct Cure {
    pub headline: String,
    pub stops: Vec<String>,
}

pub fn advise(census: &Census) -> Outcome<Counsel> {
    if let Some(question) = questions::on_counts(census) {
        return Ok(Counsel { question: Some(question), ..Counsel::default() });
    }
    let own = Tried::new(census, Remedy::default())?;
    let counsel =
        Counsel { bucketing: own.trial.sent.is_none().then(|| bucketing(census)), ..judge(census, &own)? };
    let question = questions::on_size(census, &own.trial, &counsel);
    Ok(if question.is_some() { Counsel { question, ..Counsel::default() } } else { counsel })
}

fn judge(census: &Census, own: &Tried) -> Outcome<Counsel> {
    let unaided = Tried::new(census, Remedy::default().on(Spark::Unaided))?;
    let mut counsel = Counsel { advice: Vec::from_iter(many_to_many(census)), ..Counsel::default() };
    let is_skewed = |tried: &Tried| diagnosis::is_skewed(census, &tried.trial);
    if is_skewed(&unaided) && (own.trial.sent.is_some() || !is_skewed(own)) {
        counsel.cure = diagnosis::cure(census, &own.trial).map(|(headline, stops)| Cure { headline, stops });
    }
    let start = match counsel.cure {
        Some(_) if own.trial.sent.is_some() => return Ok(counsel),
        Some(_) => &unaided,
        None if is_skewed(own) || !counsel.advice.is_empty() => own,
        None if census.lab.slowest().is_some_and(|seconds| seconds >= SLOW_SECONDS) => {
            let headline = format!(
                "These counts do not explain a task of {}.",
                words::duration(census.lab.slowest().unwrap_or(0.0))
            );
            let reason = "With them the tasks have similar sizes. Check that they include the null keys, and that you counted \
                the rows just before the join. If all tasks are slow, use more partitions. If only one is, its rows may \
                multiply in the join, or its executor may be slow.";
            counsel.advice.push(plain_advice(AdviceKind::NoRemedy, &headline, reason.into()));
            return Ok(counsel);
        }
        None => {
            let reason = format!(
                "The tasks have similar sizes. When the largest task is less than about {}× the median task, a fix \
                 costs about as much time as it saves.",
                diagnosis::TOLERABLE
            );
            counsel.advice.push(plain_advice(AdviceKind::Leave, "This join needs no fix for skew.", reason));
            return Ok(counsel);
        }
    };
    counsel.on_aqe = diagnosis::on_aqe(census, &start.trial).filter(|_| counsel.cure.is_none());
    let mut found = Vec::new();
    for first in for_keys(census, start, &mut counsel.ruled_out) {
        // Many salts spread a key best, but their copies may cost more than they save.
        let with_own_salts = |reason: String| match (first.keys, u16::try_from(census.lab.salts)) {
            (ForKeys::SaltHot(tried), Ok(own)) if own != tried => {
                search(census, start, Remedy { keys: ForKeys::SaltHot(own), ..first.clone() })
            }
            _ => Err(reason),
        };
        match search(census, start, first.clone()).or_else(with_own_salts) {
            Ok(more) => found.extend(more),
            Err(reason) => counsel.ruled_out.extend((!reason.is_empty()).then_some(reason)),
        }
    }
    // What leaves one of two causes in place is no advice, where something deals with both.
    let least = found.iter().map(|(tried, _)| tried.most_work).fold(f64::INFINITY, f64::min);
    found.retain(|(tried, _)| {
        tried.remedy.keys != ForKeys::Nothing
            || !tried.remedy.settings.is_empty()
            || tried.most_work <= diagnosis::TOLERABLE * least
    });
    let found = order::sorted(found, |(a, _), (b, _)| a.seconds.total_cmp(&b.seconds));
    counsel.advice.extend(found.into_iter().take(MOST_ADVISED).map(|(_, advice)| advice));
    if counsel.advice.is_empty() && counsel.cure.is_none() {
        let reason = "Aggregate the rows of the hot keys before the join, or drop the duplicate rows.".into();
        counsel.advice.push(plain_advice(
            AdviceKind::NoRemedy,
            "None of these fixes is both safe and useful for this join.",
            reason,
        ));
    }
    Ok(counsel)
}

fn bucketing(census: &Census) -> Advice {
    let reasons = [
        "Save both tables with the same number of buckets by the key, and join the saved tables. Spark then partitions the rows once, when it writes them, and no later join shuffles them. The keys must have the same type.",
        "Bucketing does not fix a hot key. All its rows are in one bucket, which one task reads. AQE cannot split that task, because there is no shuffle.",
    ];
    let (reasons, listings) = (reasons.map(String::from).into(), super::code::bucketed(census));
    Advice {
        reasons,
        listings,
        ..plain_advice(AdviceKind::Remedy, "If you run this join often: bucketing", String::new())
    }
}

fn plain_advice(kind: AdviceKind, headline: &str, reason: String) -> Advice {
    Advice { kind, remedy: None, headline: headline.into(), reasons: vec![reason], listings: Vec::new() }
}

/// Each way to treat the hot keys, of which the first is to leave them.
fn for_keys(census: &Census, start: &Tried, ruled_out: &mut Vec<String>) -> Vec<Remedy> {
    let mut ways = vec![ForKeys::Nothing];
    match census.smaller_side() {
        Some(side) => ways.push(ForKeys::Broadcast(side)),
        None => ruled_out.push("Spark cannot broadcast a whole table in a full join. A broadcast of only the hot keys can work, because it joins their rows separately.".into()),
    }
    if census.of_kind(Kind::Hot).next().is_some() {
        let only_tested = census.plain.join_type.only_tests() && census.side == Side::Right;
        ways.extend((!only_tested).then_some(ForKeys::BroadcastHot));
        ways.push(ForKeys::SaltHot(salts(census)));
    }
    let tuned =
        (start.remedy.spark == Spark::Own && census.lab.is_at_least([3, 0])).then(|| tuned(census)).flatten();
    ways.into_iter().map(|keys| Remedy::of(keys).on(start.remedy.spark)).chain(tuned).collect()
}

/// The fewest salts that come within a quarter of the best, since each salt is another copy.
fn salts(census: &Census) -> u16 {
    let spread = Spread::new(census, census.of_kind(Kind::Hot).count()).without_nulls();
    let hashes = spread.hashes(FACTORS[FACTORS.len() - 1].into());
    let largest = FACTORS.map(|salts| spread.largest(&hashes, salts.into(), census.plain.conf.partitions));
    let best = largest.iter().copied().fold(f64::INFINITY, f64::min);
    FACTORS[largest.iter().position(|&rows| rows <= 1.25 * best).unwrap_or(0)]
}

/// The settings under which AQE would split the largest partition into about a piece for each core, if any differ.
fn tuned(census: &Census) -> Option<Remedy> {
    let own = &census.plain.conf;
    let mut settings = Vec::from_iter((!own.adaptive).then(turn_on_aqe));
    settings.extend((!own.skew_join).then(|| (conf::SKEW_JOIN.into(), "true".into())));
    let trial =
        Trial::run(census, &Remedy { settings: settings.clone(), ..Remedy::default() }, &mut |_| {}).ok()?;
    let adaptation = trial.adaptation.as_ref().filter(|_| diagnosis::is_skewed(census, &trial));
    if let Some(measured) = adaptation.map(|adaptation| &adaptation.sides[census.side]) {
        let size = |bytes: u64| words::bytes(1 << bytes.max(1).ilog2()).replace([' ', ','], "");
        let largest = measured.sizes[diagnosis::slow_partition(census, &trial)?];
        let factor = if largest > 2 * measured.median { "2" } else { "1.5" };
        let piece = (largest / census.machine.cores as u64).max(measured.median).min(largest / 4);
        let changes = [
            (largest <= measured.relative_threshold, conf::SKEW_FACTOR, factor.into()),
            (largest <= own.skew_threshold, conf::SKEW_THRESHOLD, size(largest / 4)),
            (own.advisory_size > largest / 4, conf::ADVISORY_SIZE, size(piece)),
        ];
        settings.extend(
            changes
                .into_iter()
                .filter(|(is_needed, ..)| *is_needed)
                .map(|(_, key, value)| (key.into(), value)),
        );
    }
    (!settings.is_empty()).then(|| Remedy { settings, ..Remedy::default() })
}

/// One way with the hot keys, alone or with each way with the nulls that adds to it. If none is advised, the reason,
/// which is empty if it is not worth saying.
fn search(census: &Census, start: &Tried, first: Remedy) -> Result<Vec<(Tried, Advice)>, String> {
    let name = first.name().unwrap_or_default();
    let attempt =
        |remedy| Tried::new(census, remedy).map_err(|problem| format!("{name}: {}", problem.message));
    if let Ok(Some(hazard)) = first.hazard(census) {
        return Err(format!(
            "Salting {} would change the result. {hazard}",
            words::code(census.name(census.side))
        ));
    }
    let alone = attempt(first.clone())?;
    if let Some(sent) = alone.trial.sent.filter(|_| !alone.fits) {
        let (needed, spare) = (
            model::broadcast_memory(sent.amount.rows, sent.amount.bytes).executor,
            census.machine.spare_memory,
        );
        let limit = match sent.amount.bytes > timeline::MOST_BROADCAST {
            true => format!("Spark can broadcast at most {}", bytes(timeline::MOST_BROADCAST)),
            false => {
                format!(
                    "An executor would need {} for these rows, but it has only {} free",
                    bytes(needed),
                    bytes(spare)
                )
            }
        };
        let rows = count(sent.amount.rows, "row");
        return Err(format!(
            "{name}: {rows} of {} would use {} of memory. {limit} (modelled).",
            words::code(census.name(sent.side)),
            bytes(sent.amount.bytes)
        ));
    }
    let has_nulls =
        Side::BOTH.iter().any(|&side| census.nulls(side) > 0) && alone.trial.whole_broadcast().is_none();
    let mut found = Vec::new();
    let spread = census.lab.is_at_least([4, 3]).then_some(ForNulls::Spread);
    for nulls in [ForNulls::Aside].into_iter().chain(spread).filter(|_| has_nulls) {
        let (both, only) =
            (attempt(Remedy { nulls, ..first.clone() })?, attempt(Remedy { nulls, ..start.remedy.clone() })?);
        if both.improves_on(&alone) && (name.is_empty() || both.improves_on(&only)) {
            // The step that helps more by itself is told first.
            let between = if name.is_empty() {
                None
            } else {
                Some(if only.most_work < alone.most_work { &only } else { &alone })
            };
            let advice = advice(census, between, &both);
            found.push((both, advice));
        }
    }
    if found.is_empty() && !alone.improves_on(start) {
        return Err(if name.is_empty() {
            name
        } else {
            format!("{name}: the largest task would still read {}", largest(census, &alone))
        });
    }
    if found.is_empty() {
        let advice = advice(census, None, &alone);
        found.push((alone, advice));
    }
    // A setting adds no work, so it is offered even where the other cores are busy for as long as the largest task.
    let slack = if first.settings.is_empty() { 1.0 } else { 1.05 };
    found.retain(|(tried, _)| tried.seconds < slack * start.seconds);
    if found.is_empty() {
        let name = if name.is_empty() { "Fix the null keys" } else { &name };
        return Err(format!(
            "{name}: on {}, this fix adds as much work as it saves (modelled).",
            count(census.machine.cores, "core")
        ));
    }
    Ok(found)
}
