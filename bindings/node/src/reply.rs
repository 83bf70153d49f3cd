//! Writes results for `lib/replies.ts` to read.

use napi::bindgen_prelude::Buffer;
use reslot_binding::Fault;
use serde::Serialize;
use serde_json::json;

/// How many items the event loop gets to parse at a time.
const ITEMS_A_LINE: usize = 1000;

/// Lines of JSON: arrays that together make up a list, or else one object, which is a fault.
pub struct Reply(Vec<u8>);

impl Reply {
    pub fn list(items: &[impl Serialize]) -> Result<Reply, Fault> {
        let mut lines = Vec::new();
        for chunk in items.chunks(ITEMS_A_LINE) {
            serde_json::to_writer(&mut lines, chunk)
                .map_err(|error| Fault::new(Fault::INTERNAL, error.to_string()))?;
            lines.push(b'\n');
        }
        Ok(Reply(lines))
    }

    pub fn one(item: impl Serialize) -> Result<Reply, Fault> {
        Reply::list(&[item])
    }

    pub fn fault(fault: &Fault) -> Reply {
        Reply(format!("{}\n", failure(fault)).into())
    }
}

/// A fault as JSON. Its `status` tells it from an answer.
pub fn failure(Fault { code, message, oldest }: &Fault) -> serde_json::Value {
    json!({ "status": "failed", "code": code, "message": message, "oldest": oldest })
}

impl From<Reply> for Buffer {
    fn from(reply: Reply) -> Buffer {
        reply.0.into()
    }
}
