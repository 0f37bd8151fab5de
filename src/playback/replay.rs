//! Tells a run row by row, from what the executor kept. A join's tasks are run again, by the same code, and watched.

use std::ops::Range;
use std::rc::Rc;

use super::{Does, Event, Input, Keyed, Observer, Round, Row, Run};
use crate::exec::join::Act;
use crate::exec::{Budget, Dictionary, Job};
use crate::expr::Expr;
use crate::logical::{Origin, Side, Sides, Term};
use crate::message::Outcome;
use crate::physical::Tree;
use crate::table::{Key, Value};

impl Run {
    /// The first `rounds` of it.
    pub fn replay(&self, rounds: usize, observer: &mut impl Observer) -> Outcome<()> {
        for (number, round) in self.rounds.iter().enumerate().take(rounds) {
            observer.see(Event::Round { round: number });
            for &side in round.work.sides() {
                exchange(&self.job, round, side, observer)?;
            }
            observer.see(Event::Exchanged);
            round.adaptation.iter().for_each(|adaptation| observer.see(Event::Adapted { adaptation }));
            work(&self.job, round, observer)?;
            observer.see(Event::Done);
        }
        Ok(())
    }
}

/// The rows of one operator, with their keys.
struct KeyedRows {
    rows: Vec<Row>,
    keys: Vec<Rc<Key>>,
    codes: Vec<u32>,
}

impl KeyedRows {
    fn new(job: &Job, tree: &Tree, rows: Vec<Row>, key: &[Expr]) -> Outcome<KeyedRows> {
        let mut dictionary = Dictionary::default();
        Ok(KeyedRows {
            codes: dictionary.code(job.rows(tree), &tree.output, key, &Budget::default())?,
            rows,
            keys: dictionary.keys.into_iter().map(Rc::new).collect(),
        })
    }

    #[inline(always)]
    fn get(&self, at: u32) -> Keyed {
        self.with(at, self.rows.as_slice()[at as usize])
    }

    #[inline(always)]
    fn with(&self, at: u32, row: Row) -> Keyed {
        Keyed { key: self.keys.as_slice()[self.codes.as_slice()[at as usize] as usize].clone(), row, at }
    }
}

fn exchange(job: &Job, round: &Round, side: Side, observer: &mut impl Observer) -> Outcome<()> {
    let input = &round.inputs[side];
    let shuffle = input.shuffle.as_ref().filter(|_| round.work.broadcast_side().is_none());
    let key = shuffle
        .or(input.broadcast.as_ref())
        .and_then(Tree::partitioning)
        .map_or(Vec::new(), |partitioning| partitioning.keys());
    if let Some(exchange) =
        input.exchange().filter(|_| input.is_reused() && (shuffle.is_some() || input.broadcast.is_some()))
    {
        let rows = if shuffle.is_some() {
            job.output(exchange).carry(&input.mapped_rows(job))
        } else {
            input.origins(job)
        };
        let keyed = KeyedRows::new(job, exchange, rows, &key)?;
        let partitions: Vec<Vec<Keyed>> =
            job.rows(exchange).each_task().map(|task| task.map(|at| keyed.get(at)).collect()).collect();
        observer.see(Event::Reused { side, partitions: &partitions });
        return Ok(());
    }
    let keyed = KeyedRows::new(job, &input.mapped, Vec::new(), &key)?;
    let mut partitions = vec![0; if shuffle.is_some() { keyed.codes.len() } else { 0 }];
    for output in shuffle.map(|shuffle| job.output(shuffle)).iter() {
        for (partition, rows) in output.rows.each_task().enumerate() {
            rows.for_each(|row| partitions[output.source_of(row) as usize] = partition as u16);
        }
    }
    let (mut next, together) = (0, &mut vec![0; shuffle.map_or(0, |shuffle| job.rows(shuffle).tasks())][..]);
    for branch in 0..input.branches.len() {
        let along = input.rows_along(job, branch);
        for slice in 0..job.rows(input.source()).tasks() {
            let sent = map_task(job, input, (side, branch, slice), &along, observer);
            let mut firsts = Vec::new();
            for (at, &row) in (next..).zip(sent) {
                match partitions.get(at as usize).map(|&partition| usize::from(partition)) {
                    Some(partition) if !observer.follows(side, row) => {
                        if together[partition] == 0 {
                            firsts.push((keyed.with(at, row), partition));
                        }
                        together[partition] += 1;
                    }
                    partition => {
                        observer.see(Event::Sent { keyed: &keyed.with(at, row), rows: 1, partition })
                    }
                }
            }
            for (keyed, partition) in &firsts {
                let rows = std::mem::take(&mut together[*partition]);
                observer.see(Event::Sent { keyed, rows, partition: Some(*partition) });
            }
            next += sent.len() as u32;
        }
    }
    Ok(())
}

/// Returns the rows that it ends with.
fn map_task<'a>(
    job: &Job,
    input: &Input,
    (side, branch, slice): (Side, usize, usize),
    along: &'a [Vec<Row>],
    observer: &mut impl Observer,
) -> &'a [Row] {
    let chain = &input.branches[branch];
    let span = |place: usize| job.rows(&chain[place].0).task(slice);
    let rows = |place: usize| &along[place][span(place).start as usize..span(place).end as usize];
    observer.see(Event::Scanned { side, branch, slice, rows: rows(0) });
    for (place, (tree, does)) in chain.iter().enumerate().skip(1) {
        observer.see(Event::Operator { place, rows: rows(place - 1) });
        let (output, before) = (job.output(tree), job.rows(tree.input()));
        match does {
            Does::Filter(terms) => {
                let Range { start: mut kept, end } = span(place);
                for at in span(place - 1) {
                    if kept < end && output.source_of(kept) == at {
                        kept += 1;
                        continue;
                    }
                    let by = to_blame(terms, &|expr| before.peek(expr, &tree.input().output, at));
                    observer.see(Event::Dropped { row: along[place - 1][at as usize], by });
                }
            }
            Does::Draw(column) => {
                let draws = before.draws(&column.value(), &tree.input().output, slice);
                for (at, draw) in span(place).zip(draws) {
                    observer.see(Event::Drew {
                        row: along[place][at as usize],
                        draw,
                        value: &output.rows.peek(&(&column.attr).into(), &tree.output, at),
                    });
                }
            }
            _ => {}
        }
        observer.see(Event::Passed { rows: rows(place) });
    }
    rows(chain.len() - 1)
}

/// An implied null check comes last: the user's own term fails that row too, and gets the credit.
fn to_blame<'a>(terms: &'a [Term], value: &dyn Fn(&Expr) -> Value) -> &'a Term {
    let failed = terms.iter().filter(|term| !matches!(value(&term.expr), Value::Boolean(true)));
    let precedence = |term: &&Term| (term.expr.is_random(), term.origin == Origin::Implied, term.origin);
    failed.min_by_key(precedence).unwrap_or(&terms[0])
}

fn work(job: &Job, round: &Round, observer: &mut impl Observer) -> Outcome<()> {
    let all = Sides::try_new(|side| {
        KeyedRows::new(job, &round.inputs[side].top, round.inputs[side].origins(job), &round.work_keys(side))
    })?;
    let mut joiner = round.joining().map(|_| job.joiner(&round.core)).transpose()?;
    joiner.iter_mut().for_each(|joiner| joiner.tells_each_pair = observer.follows_pairs());
    let (mut pairs, follows_cursors) = (Sides::<Vec<u32>>::default(), observer.follows_cursors());
    for (number, task) in round.tasks.iter().enumerate() {
        let own =
            Sides::new(|side| task.spans[side].clone().map(|at| all[side].get(at)).collect::<Vec<Keyed>>());
        let sorted = own.map(|rows| rows.iter().collect::<Vec<&Keyed>>());
        let fetched = Sides::new(|side| {
            let mut fetched = sorted[side].clone();
            for sort in round.inputs[side].sort.iter().map(|sort| job.output(sort)) {
                own[side].iter().for_each(|keyed| {
                    fetched[(sort.source_of(keyed.at) - task.spans[side].start) as usize] = keyed
                });
            }
            fetched
        });
        observer.see(Event::Started { task: number, reads: &task.reads, inputs: &fetched });
        if round.work.merges() || round.inputs.left.sort.is_some() {
            observer.see(Event::Sorted { inputs: &sorted });
        }
        let own = Sides::new(|side| (&own[side][..], task.spans[side].start));
        match &mut joiner {
            Some(joiner) => joiner.run(
                number,
                &mut pairs,
                Some(&mut |act| match act {
                    // These two come for every row.
                    Act::Cursors(_) | Act::Replayed if !follows_cursors => {}
                    _ => tell(act, &own, observer),
                }),
            )?,
            None => observer.see(Event::Worked { rows: &sorted.left }),
        }
        Side::BOTH.into_iter().for_each(|side| pairs[side].clear());
    }
    if let Some((joiner, side)) =
        joiner.as_ref().zip(round.joining().and_then(|joining| joining.side_left_over()))
    {
        let held: Vec<Keyed> = (0..all[side].rows.len() as u32).map(|at| all[side].get(at)).collect();
        observer.see(Event::LeftOver);
        joiner.finish(&mut pairs, Some(&mut |act| tell(act, &Sides::new(|_| (&held[..], 0)), observer)));
    }
    Ok(())
}

/// `rows` are those of a task, with the place of the first.
fn tell(act: Act, rows: &Sides<(&[Keyed], u32)>, observer: &mut impl Observer) {
    let keyed = |side: Side, at: u32| &rows[side].0[(at - rows[side].1) as usize];
    let several = |side: Side, rows: &[u32]| rows.iter().map(|&at| keyed(side, at)).collect::<Vec<_>>();
    let both = |pair: Sides<u32>| Sides {
        left: keyed(Side::Left, pair.left),
        right: keyed(Side::Right, pair.right),
    };
    match act {
        Act::Cursors(at) => {
            observer.see(Event::Cursors { at: Sides::new(|side| at[side].map(|at| keyed(side, at))) })
        }
        Act::Buffered { side, group } => observer.see(Event::Buffered { side, group: &several(side, group) }),
        Act::Replayed => observer.see(Event::Replayed),
        Act::Built { side, rows, ends } => {
            let group = |start: &mut u32, &end: &u32| {
                Some(several(side, &rows[std::mem::replace(start, end) as usize..end as usize]))
            };
            observer.see(Event::Built { side, groups: &ends.iter().scan(0, group).collect::<Vec<_>>() })
        }
        Act::StreamEnded => observer.see(Event::StreamEnded),
        Act::Matched { pair, kept } => observer.see(Event::Matched { pair: both(pair), kept }),
        Act::AllMatched { streamed, groups } => {
            let group = |side: Side| {
                &rows[side].0[(groups[side].start - rows[side].1) as usize..][..groups[side].len()]
            };
            observer.see(Event::AllMatched { streamed, groups: Sides::new(group) })
        }
        Act::Failed { pair } => observer.see(Event::Failed { pair: both(pair) }),
        Act::Unknown { row, null } => observer
            .see(Event::Unknown { row: keyed(Side::Left, row), null: null.map(|at| keyed(Side::Right, at)) }),
        Act::Unmatched { side, row, kept } => {
            observer.see(Event::Unmatched { side, row: keyed(side, row), kept })
        }
        Act::Found { row, kept } => observer.see(Event::Found { row: keyed(Side::Left, row), kept }),
        Act::Spare { row } => observer.see(Event::Spare { row: keyed(Side::Right, row) }),
    }
}
