//! Copy each row of the table that draws no salts, once for each salt that its key can have.

use super::board::{Board, Card, CardId, Holds, ZoneId};
use super::watch::Watched;
use super::{Dealt, Game, Judgement, Prompt};
use crate::logical::{SaltMethod, Side};
use crate::message::{Problem, words};
use crate::playback::Does;
use crate::table::order;

const MOST_SALTS: u16 = 6;

struct Copies {
    /// The table that draws the salts.
    drawer: String,
    /// Which keys draw one, in words.
    who_draws: String,
    factor: usize,
    rows: Vec<Row>,
}

struct Row {
    salts: Vec<u16>,
    /// For each salt, a row with this key that drew it.
    takers: Vec<Option<String>>,
}

struct Copying {
    side: Side,
    factor: u16,
    /// The only keys that are salted.
    hot: Option<Vec<String>>,
}

/// A plan may say how it salts. Otherwise that is read from the salts that its rows have.
fn copying(watched: &Watched) -> Option<Copying> {
    if let Some(salting) = &watched.subject().salting {
        let hot = salting.hot.as_ref().map(|hot| hot.iter().map(|key| key.spoken()).collect());
        let copies = salting.method != SaltMethod::Loop && watched.run.rounds.len() == 1;
        return copies.then_some(Copying { side: salting.side.other(), factor: salting.factor, hot });
    }
    let inputs = &watched.run.rounds[0].inputs;
    let side = Side::BOTH
        .into_iter()
        .find(|&side| inputs[side].branches[0].iter().any(|(_, does)| matches!(does, Does::Explode(_))))?;
    let salts = |side: Side, key: usize| {
        let own = watched
            .notes
            .sent
            .iter()
            .filter(|sent| sent.side == side && watched.keys.id(side, sent.keyed.row.index) == key);
        own.map(|sent| sent.keyed.row.salt).collect::<Option<Vec<u16>>>().map(order::distinct)
    };
    let factor = watched.notes.sent.iter().filter_map(|sent| sent.keyed.row.salt).max()?.checked_add(1)?;
    let (mut hot, mut has_cold) = (Vec::new(), false);
    for key in 0..watched.keys.values.len() {
        match (salts(side, key)?, salts(side.other(), key)?) {
            (copies, _) if copies.is_empty() => {}
            (copies, _) if copies.len() == usize::from(factor) => hot.push(watched.keys.text(key)),
            (copies, drawn) if copies.iter().chain(&drawn).all(|&salt| salt == 0) => has_cold = true,
            _ => return None,
        }
    }
    Some(Copying { side, factor, hot: has_cold.then_some(hot) })
}

/// The salts are the first zones, with one more than there are. Then come the rows, and those that are done.
pub fn deal(watched: &Watched) -> Dealt {
    let subject = watched.subject();
    let Some(Copying { side, factor, hot }) =
        copying(watched).filter(|copying| (2..=MOST_SALTS).contains(&copying.factor))
    else {
        return Err(Problem::new(format!(
            "This exercise needs a join that is salted correctly with `explode`, and that has from 2 to \
             {MOST_SALTS} salts."
        )));
    };
    let (drawing, factor) = (side.other(), usize::from(factor));
    let mut board = Board::default();
    (0..=factor).for_each(|salt| _ = board.add_zone(format!("Salt {salt}"), Holds::Pile));
    let waiting = board.add_zone(subject.name(side), Holds::Queue);
    board.add_zone("No more copies", Holds::Pile);
    board.add_zone("", Holds::Past);

    let of =
        |side| watched.notes.sent.iter().filter(move |sent| sent.side == side).map(|sent| sent.keyed.row);
    let mut rows = Vec::new();
    for row in 0..subject.tables[side].rows.len() as u32 {
        let salts: Vec<u16> =
            of(side).filter(|copy| copy.index == row).filter_map(|copy| copy.salt).collect();
        let taker = |salt| {
            let key = watched.keys.id(side, row);
            let taker = of(drawing)
                .find(|other| other.salt == Some(salt) && watched.keys.id(drawing, other.index) == key);
            taker.map(|other| words::code(watched.card(drawing, other.index).name()))
        };
        if !salts.is_empty() {
            board.add_card(waiting, watched.card(side, row));
            rows.push(Row { salts, takers: (0..factor as u16).map(taker).collect() });
        }
    }
    if rows.is_empty() {
        return Err(Problem::new(format!(
            "No row of {} reaches the join, so there is nothing to copy.",
            words::code(subject.name(side))
        )));
    }
    let (drawer, draw) =
        (words::code(subject.name(drawing)), format!("a random salt from 0 to {}", factor - 1));
    let who_draws = match hot {
        Some(hot) => format!(
            "In {drawer}, only the rows with a hot key ({}) get {draw}. All other rows get salt 0.",
            words::list(hot.iter().map(words::code))
        ),
        None => format!("Each row of {drawer} gets {draw}."),
    };
    Ok((Box::new(Copies { drawer, who_draws, factor, rows }), board))
}

impl Copies {
    fn waiting(&self) -> ZoneId {
        self.factor + 1
    }

    fn done(&self) -> ZoneId {
        self.factor + 2
    }

    /// The salts that the row at the front has been given. Its copies are the newest cards.
    fn given(&self, board: &Board, card: CardId) -> Vec<u16> {
        let earlier: usize = self.rows[..card].iter().map(|row| row.salts.len()).sum();
        board.cards[self.rows.len() + earlier..].iter().filter_map(|copy| copy.salt).collect()
    }
}

impl Game for Copies {
    fn prompt(&self, board: &Board) -> Option<Prompt> {
        let card = board.front(self.waiting())?;
        Some(Prompt {
            ask: format!(
                "{} Copy the row {} to each salt that it needs. Then choose \"No more copies\".",
                self.who_draws,
                board.name(card)
            ),
            hint: format!(
                "Each row of {} with the key {} must find exactly one copy, whichever salt it has.",
                self.drawer,
                words::code(&board.cards[card].key)
            ),
            cards: vec![card],
            zones: (0..=self.factor).chain([self.done()]).collect(),
        })
    }

    fn play(&self, board: &mut Board, card: CardId, zone: ZoneId) -> Judgement {
        let (row, given, name) = (&self.rows[card], self.given(board, card), board.name(card));
        let (key, drawer) = (words::code(&board.cards[card].key), &self.drawer);
        let is_hot = row.salts.len() > 1;
        let need = |salt: u16| match &row.takers[usize::from(salt)] {
            Some(taker) => format!("The row {taker} of {drawer} has salt {salt}"),
            None => {
                format!(
                    "Spark makes the copies without knowing the salts, and any row with the key {key} could \
                     have salt {salt}"
                )
            }
        };
        if zone == self.done() {
            if let Some(&salt) = row.salts.iter().find(|salt| !given.contains(salt)) {
                return Err(format!(
                    "A copy is still missing. {}, so the row {name} needs a copy with that salt.",
                    need(salt)
                ));
            }
            // Only the copies go on, so only they stay in view.
            board.put(card, zone + 1);
            if board.front(self.waiting()).is_none() {
                board.zones[zone].holds = Holds::Past;
            }
            let rule = if is_hot { "all copied" } else { "not copied" };
            return Ok((
                rule,
                format!(
                    "Every row of {drawer} with the key {key} will find exactly one copy of the row {name}."
                ),
            ));
        }
        let salt = zone as u16;
        if zone == self.factor {
            return Err(format!(
                "The {} salts are the numbers from 0 to {}. No row can get salt {salt}, so this copy of the \
                 row {name} would match nothing.",
                self.factor,
                self.factor - 1
            ));
        }
        if !row.salts.contains(&salt) {
            return Err(format!(
                "The key {key} is not a hot key, so all its rows get salt 0. A copy of the row {name} with \
                 salt {salt} would match nothing."
            ));
        }
        if given.contains(&salt) {
            return Err(format!(
                "The row {name} already has a copy with salt {salt}. With two copies, each row with the key \
                 {key} and that salt would be in the result twice."
            ));
        }
        board.add_card(zone, Card { salt: Some(salt), ..board.cards[card].clone() });
        Ok((if is_hot { "a copy" } else { "salt 0 only" }, format!("{}.", need(salt))))
    }
}
