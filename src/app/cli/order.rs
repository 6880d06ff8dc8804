//! Which effect of a chain each flag is for. Its place on the command line says so.

use clap::{ArgMatches, Args, Command, FromArgMatches};

/// Where the flags stood, which clap's derived parsers forget. It adds no flag of its own.
pub struct Order(ArgMatches);

/// The flags that go for one effect.
#[derive(Clone, Copy)]
pub enum Share<'a> {
    /// All of them, in a command that has no chains.
    Whole,
    Part {
        order: &'a Order,
        /// How many `--then` come before its own flags. An effect that only a preset names has none of its own.
        place: Option<usize>,
        /// Whether it has only its own, even of the flags that usually go for every effect.
        is_separate: bool,
    },
}

impl Share<'_> {
    /// Those of a flag's `values` that follow this effect.
    pub fn own<'v, T>(self, id: &str, values: &'v [T]) -> Vec<&'v T> {
        // A command that lacks the flag has no values, and clap must not be asked about it.
        let (Self::Part { order, place, .. }, [_, ..]) = (self, values) else { return values.iter().collect() };
        values.iter().zip(order.places_of(id)).filter(|&(_, own)| Some(own) == place).map(|(value, _)| value).collect()
    }

    /// The last of [`Self::own`].
    pub fn last<T: Clone>(self, id: &str, values: &[T]) -> Option<T> {
        self.own(id, values).pop().cloned()
    }

    /// Its `values` of a flag that usually goes for every effect.
    pub fn common<'v, T>(self, id: &str, values: &'v [T]) -> Vec<&'v T> {
        if matches!(self, Self::Part { is_separate: true, .. }) { self } else { Self::Whole }.own(id, values)
    }
}

impl Order {
    /// For each use of a flag, how many `--then` came before it.
    fn places_of(&self, id: &str) -> impl Iterator<Item = usize> {
        let indices = self.0.indices_of(id).into_iter().flatten();
        indices.map(|index| self.0.indices_of("then").into_iter().flatten().filter(|&then| then < index).count())
    }
}

impl FromArgMatches for Order {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(matches.clone()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.clone_from(matches);
        Ok(())
    }
}

impl Args for Order {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}
