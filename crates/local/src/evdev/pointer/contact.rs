//! Picks one finger from those on a touch screen or touchpad.

use crate::evdev::codes::*;

#[derive(Clone, Copy, Default)]
struct Slot {
    /// The kernel's ID of the finger that is down.
    finger: Option<i32>,
    /// It outlasts the finger, since the kernel sends only the values that change.
    position: [i32; 2],
    /// Whether the finger came down since the last report.
    is_new: bool,
}

/// Follows the first finger until it lifts. Fingers that come down meanwhile never count, so a palm
/// that stays down does not block the next touch.
pub struct ContactTracker {
    /// A device without slots uses only the first.
    slots: [Slot; MAX_SLOTS],
    has_slots: bool,
    /// The slot that events refer to.
    current: usize,
    followed: Option<usize>,
}

impl ContactTracker {
    pub fn new(has_slots: bool) -> Self {
        Self { slots: [Slot::default(); MAX_SLOTS], has_slots, current: 0, followed: None }
    }

    pub fn record(&mut self, Event { kind, code, value }: Event) {
        if (self.has_slots, kind, code) == (true, EV_ABS, ABS_MT_SLOT) {
            self.current = usize::try_from(value).unwrap_or(MAX_SLOTS);
        }
        let Some(slot) = self.slots.get_mut(self.current) else { return };
        let mut set_finger = |finger: Option<i32>| {
            slot.is_new |= std::mem::replace(&mut slot.finger, finger) != finger;
        };
        match (self.has_slots, kind, code) {
            (true, EV_ABS, ABS_MT_TRACKING_ID) => set_finger((value >= 0).then_some(value)),
            (false, EV_KEY, BTN_TOUCH) => set_finger((value != 0).then_some(0)),
            (true, EV_ABS, ABS_MT_POSITION_X) | (false, EV_ABS, ABS_X) => slot.position[0] = value,
            (true, EV_ABS, ABS_MT_POSITION_Y) | (false, EV_ABS, ABS_Y) => slot.position[1] = value,
            _ => {}
        }
    }

    /// Where the followed finger is. It is `None` for at least one report between two fingers.
    pub fn finish_report(&mut self) -> Option<[i32; 2]> {
        let slots = &mut self.slots;
        if self.followed.take_if(|&mut i| slots[i].finger.is_none() || slots[i].is_new).is_some() {
            // A finger that has just come down stays new for the next report.
            return None;
        }
        let newcomer = slots.iter().position(|slot| slot.is_new && slot.finger.is_some());
        self.followed = self.followed.or(newcomer);
        slots.iter_mut().for_each(|slot| slot.is_new = false);
        self.followed.map(|i| slots[i].position)
    }

    /// The position of a device without slots, whether or not it is touched.
    pub fn hover_position(&self) -> [i32; 2] {
        self.slots[0].position
    }
}
