//! What the engine shows of the nodes on the canvas.

use super::document::Document;
use super::folding::path_of;
use eigenpatch_graph::patch::NodeId;
use eigenpatch_graph::{Controller, NodeView};
use iced::widget::canvas::Cache;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// Longer than the engine silences a node for, so that the flag of one that keeps failing stays up.
const FLAG_TIME: Duration = Duration::from_secs(3);

#[derive(Default)]
pub struct Sight {
    pub view: NodeView,
    pub drawing: Cache,
    /// Its share of one core, as of the last status.
    pub load: f32,
    failed_at: Option<Instant>,
}

impl Sight {
    pub fn has_failed(&self) -> bool {
        self.failed_at.is_some_and(|time| time.elapsed() < FLAG_TIME)
    }
}

#[derive(Default)]
pub struct Sights(BTreeMap<NodeId, Sight>);

impl Sights {
    pub fn get(&self, id: &NodeId) -> Option<&Sight> {
        self.0.get(id)
    }

    /// Takes a fresh look. Gives whether anything has moved.
    pub fn refresh(&mut self, controller: &mut Controller, document: &Document) -> bool {
        let (patch, level) = (document.patch(), path_of(document.level()));
        let path = |id: &NodeId| id.within(level.as_ref());
        let mut has_moved = false;
        self.0.retain(|id, sight| {
            patch.nodes.contains_key(id) && (sight.has_failed() || controller.view(&path(id)).is_some())
        });
        for id in patch.nodes.keys() {
            if let Some(view) = controller.view(&path(id)) {
                let sight = self.0.entry(id.clone()).or_default();
                if sight.view.picture != view.picture {
                    sight.drawing.clear();
                }
                if sight.view != *view {
                    sight.view.clone_from(view);
                    has_moved = true;
                }
            }
        }
        has_moved
    }

    pub fn measure_loads(&mut self, controller: &Controller, document: &Document) {
        let level = path_of(document.level());
        self.0
            .iter_mut()
            .for_each(|(id, sight)| sight.load = controller.load(&id.within(level.as_ref())).unwrap_or(0.0));
    }

    /// A subpatch is flagged for whatever fails inside it.
    pub fn flag(&mut self, failed: &NodeId, document: &Document) {
        let level = path_of(document.level());
        let holds = |id: &&NodeId| {
            failed
                .as_str()
                .strip_prefix(id.within(level.as_ref()).as_str())
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        for id in document.patch().nodes.keys().filter(holds) {
            self.0.entry(id.clone()).or_default().failed_at = Some(Instant::now());
        }
    }
}
