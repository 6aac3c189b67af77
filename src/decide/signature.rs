//! Who made a change, and why.

use crate::refusal::Refusal;

const NAME_CHARS: usize = 100;
const NOTE_CHARS: usize = 2_000;

/// Who did something and why, for the audit trail.
#[derive(Debug, Clone)]
pub struct Signature {
    /// As they gave it.
    pub who: String,
    /// `command line` or `HTTP`.
    pub via: &'static str,
    pub note: String,
}

impl Signature {
    pub fn new(who: Option<&str>, via: &'static str, note: Option<&str>) -> Result<Self, Refusal> {
        let text = |name: &str, text: Option<&str>, most: usize| match text.unwrap_or_default().trim() {
            text if text.chars().count() > most => {
                Err(Refusal::Invalid(format!("`{name}` is longer than {most} characters")))
            }
            text => Ok(text.to_owned()),
        };
        let who = Some(text("who", who, NAME_CHARS)?).filter(|who| !who.is_empty());
        Ok(Self { who: who.unwrap_or_else(|| "an editor".into()), via, note: text("note", note, NOTE_CHARS)? })
    }

    pub fn with_reason(self) -> Result<Self, Refusal> {
        if self.note.is_empty() {
            Err(Refusal::Invalid("a decision needs a note that says why".into()))
        } else {
            Ok(self)
        }
    }
}
