//! Direct3D 10's state objects. Setting one sets every state of its kind.

use super::Checker;
use super::technique::wrong_state;
use crate::front::hlsl::tree::{Setting, SettingKind};
use crate::front::hlsl::{Object, Type};
use crate::front::states::State;
use crate::front::states::objects::{StateObject, TURNED_CULLING, TURNS_FACES};
use crate::front::states::table::Meaning;
use crate::front::states::words::Cull;
use crate::front::syntax::{ExprKind, StateAssignment};
use crate::source::Fallible;

impl<'a> Checker<'a> {
    /// What `BlendState = name;` or its like sets.
    pub(super) fn state_object(&mut self, kind: &StateObject, written: &'a StateAssignment) -> Fallible<Vec<Setting>> {
        let body = self.body_of(kind, written)?;
        self.charge(body.len(), written.name.span)?;
        let is_true = |state: &StateAssignment| match &state.value.kind {
            ExprKind::Bool(holds) => *holds,
            ExprKind::Name(word) => word.eq_ignore_ascii_case("true"),
            _ => !state.value.is_null(),
        };
        let is_turned =
            body.iter().rfind(|state| state.name.text.eq_ignore_ascii_case(TURNS_FACES)).is_some_and(is_true);
        let mut settings = Vec::new();
        for &(state, word) in kind.defaults {
            let value = self
                .word(if is_turned && state == State::CullMode { Cull::Cw as u32 } else { word }, written.name.span);
            settings.push(Setting { name: written.name.clone(), index: 0, kind: SettingKind::Words(state), value });
        }
        for StateAssignment { name, index, value } in body {
            let meaning = kind.member(&name.text).ok_or_else(|| {
                wrong_state(name.span, format!("a `{}` has no `{}`", kind.name, name.text))
                    .suggest(&name.text, kind.member_names())
            })?;
            // An index is that of a target, and these techniques draw into one.
            let target = index.as_ref().map(|index| self.known_integer(index)).transpose()?;
            let meaning = match meaning {
                _ if target.is_some_and(|(target, _)| target != 0) => continue,
                Meaning::Honoured(State::CullMode, _) if is_turned => TURNED_CULLING,
                _ => meaning,
            };
            let (kind, values) = match meaning {
                Meaning::Honoured(state, values) => (SettingKind::Words(state), values),
                Meaning::NotHonoured(values, harmless) => (SettingKind::NotHonoured(harmless), values),
                _ => continue,
            };
            settings.push(Setting { name: name.clone(), index: 0, kind, value: self.enumerated(values, value)? });
        }
        Ok(settings)
    }

    fn body_of(&mut self, kind: &StateObject, written: &'a StateAssignment) -> Fallible<&'a [StateAssignment]> {
        let expected = || wrong_state(written.value.span, format!("expected the name of a `{}`, or `NULL`", kind.name));
        let name = match &written.value.kind {
            _ if written.value.is_null() => return Ok(&[]),
            ExprKind::Name(name) => name,
            _ => return Err(expected()),
        };
        let variable = self.names.global_variable(name).ok_or_else(expected)?.meaning?;
        if self.unit[variable].declared.ty != Type::Object(Object::Opaque(kind.name)) {
            return Err(expected());
        }
        Ok(self.bodies.get(&self.unit[variable].name.text).copied().unwrap_or_default())
    }
}
