use super::*;
use PointerKind::{Mouse, Tablet, TouchScreen, Touchpad};

const SIZE: Size = Size::new(800, 480);
const SLOT: u16 = ABS_MT_SLOT;
const ID: u16 = ABS_MT_TRACKING_ID;
const MT_X: u16 = ABS_MT_POSITION_X;
const MT_Y: u16 = ABS_MT_POSITION_Y;

struct Rig {
    decoder: PointerDecoder,
    pointer: Pointer,
}

impl Rig {
    /// The device has one value for each pixel.
    fn new(kind: PointerKind, has_slots: bool) -> Self {
        let decoder = PointerDecoder::new(kind, has_slots, [0..=799, 0..=479], Calibration::NONE);
        Self { decoder, pointer: Pointer::new(SIZE, Rotation::None) }
    }

    fn report(&mut self, events: &[Event]) -> String {
        let events = events.iter().chain([&Event::REPORT]);
        describe(events.flat_map(|&event| self.decoder.decode(event, &mut self.pointer)).collect())
    }
}

fn describe(inputs: Vec<Input>) -> String {
    let one = |input| match input {
        Input::Pointer { action, x, y, touch: true, .. } => format!("{action:?} {x} {y}"),
        Input::Pointer { action, x, y, button, .. } => format!("{action:?}{button} {x} {y}"),
        Input::Wheel { x, y, dx, dy } => format!("Wheel {x} {y} {dx} {dy}"),
        other => panic!("{other:?}"),
    };
    inputs.into_iter().map(one).collect::<Vec<_>>().join(", ")
}

fn abs(code: u16, value: i32) -> Event {
    Event::new(EV_ABS, code, value)
}

fn rel(code: u16, value: i32) -> Event {
    Event::new(EV_REL, code, value)
}

fn key(code: u16, value: i32) -> Event {
    Event::new(EV_KEY, code, value)
}

#[test]
fn devices_are_told_apart_by_what_they_can_send() {
    const BTN_JOYSTICK: u16 = 0x120;
    const BTN_TOOL_PEN: u16 = 0x140;
    let kind = |keys, relative, absolute, properties| {
        let [keys, relative, absolute, properties] =
            [keys, relative, absolute, properties].map(CodeSet::of);
        PointerKind::of(&Capabilities { keys, relative, absolute, properties })
    };
    let (xy, indirect) = (&[ABS_X, ABS_Y][..], &[INPUT_PROP_POINTER][..]);
    assert_eq!(kind(&[BTN_TOUCH][..], &[][..], xy, &[][..]), Some(TouchScreen));
    assert_eq!(kind(&[], &[], &[SLOT, ID, MT_X, MT_Y], &[]), Some(TouchScreen));
    assert_eq!(kind(&[BTN_TOUCH, BTN_TOOL_PEN], &[], xy, indirect), Some(TouchScreen));
    assert_eq!(kind(&[BTN_TOUCH, BTN_TOOL_FINGER, BTN_LEFT], &[], xy, indirect), Some(Touchpad));
    assert_eq!(kind(&[BTN_LEFT], &[REL_WHEEL], xy, &[]), Some(Tablet));
    assert_eq!(kind(&[BTN_LEFT, BTN_TOUCH], &[REL_WHEEL], xy, &[]), Some(Tablet));
    assert_eq!(kind(&[BTN_LEFT], &[REL_X, REL_Y], &[], &[]), Some(Mouse));
    assert_eq!(kind(&[BTN_JOYSTICK], &[], xy, &[]), None);
    assert_eq!(kind(&[], &[], xy, &[]), None);
}

#[test]
fn a_finger_presses_drags_and_lifts_and_never_hovers() {
    let mut rig = Rig::new(TouchScreen, false);
    assert_eq!(rig.report(&[abs(ABS_X, 5), abs(ABS_Y, 5)]), "");
    assert_eq!(rig.report(&[key(BTN_TOUCH, 1), abs(ABS_X, 10), abs(ABS_Y, 20)]), "Press 10 20");
    assert_eq!(rig.report(&[abs(ABS_Y, 479)]), "Move 10 479");
    assert_eq!(rig.report(&[key(BTN_TOUCH, 1)]), "");
    // Resistive screens report noise as the finger lifts.
    assert_eq!(rig.report(&[key(BTN_TOUCH, 0), abs(ABS_X, 700)]), "Release 10 479");
}

#[test]
fn only_the_first_finger_counts_and_a_resting_one_blocks_nothing() {
    let mut rig = Rig::new(TouchScreen, true);
    assert_eq!(rig.report(&[abs(ID, 7), abs(MT_X, 1), abs(MT_Y, 2), abs(ABS_X, 99)]), "Press 1 2");
    assert_eq!(rig.report(&[abs(SLOT, 1), abs(ID, 8), abs(MT_X, 50), abs(MT_Y, 60)]), "");
    assert_eq!(rig.report(&[abs(MT_X, 51), abs(SLOT, 0), abs(MT_X, 3)]), "Move 3 2");
    assert_eq!(rig.report(&[abs(ID, -1)]), "Release 3 2");
    assert_eq!(rig.report(&[abs(SLOT, 1), abs(MT_X, 52)]), "");
    // The kernel leaves out a coordinate that the slot's last finger had too.
    assert_eq!(rig.report(&[abs(SLOT, 0), abs(ID, 9), abs(MT_Y, 9)]), "Press 3 9");
    // Another finger has the slot, and the lift between them was lost.
    assert_eq!(rig.report(&[abs(ID, 10), abs(MT_X, 30)]), "Release 3 9");
    assert_eq!(rig.report(&[]), "Press 30 9");
}

#[test]
fn every_value_lands_on_its_pixel_whatever_the_range() {
    let mut rig = Rig::new(Tablet, false);
    for x in 0..800 {
        rig.report(&[abs(ABS_X, x), abs(ABS_Y, x % 480)]);
        assert_eq!(rig.pointer.pixel(), (x, x % 480));
    }
    rig.decoder.ranges = [200..=3900, -100..=99];
    for ([x, y], pixel) in
        [([200, -100], (0, 1)), ([2050, 0], (400, 241)), ([9999, -999], (799, 0))]
    {
        rig.report(&[abs(ABS_X, x), abs(ABS_Y, y)]);
        assert_eq!(rig.pointer.pixel(), pixel);
    }
}

#[test]
fn udevs_calibration_swaps_and_mirrors_axes() {
    let record = |matrix| format!("I:1\nE:LIBINPUT_CALIBRATION_MATRIX={matrix}\nE:ID_INPUT=1\n");
    let mut rig = Rig::new(TouchScreen, false);
    rig.decoder.calibration = Calibration::from_udev(&record("0 -1 1 1 0 0")).unwrap();
    assert_eq!(rig.report(&[key(BTN_TOUCH, 1), abs(ABS_X, 200), abs(ABS_Y, 0)]), "Press 799 120");
    for matrix in ["", "1 0 0 0 1", "1 0 0 0 1 0 0", "1 0 0 0 1 x", "nan 0 0 0 1 0"] {
        assert_eq!(Calibration::from_udev(&record(matrix)), None, "{matrix}");
    }
}

#[test]
fn a_mouse_hovers_clicks_and_scrolls_within_the_display() {
    let mut rig = Rig::new(Mouse, false);
    assert_eq!(rig.report(&[rel(REL_X, 5), key(BTN_RIGHT, 1)]), "Move1 405 240, Press3 405 240");
    assert_eq!(rig.report(&[rel(REL_X, 9999), rel(REL_Y, -9999)]), "Move1 799 0");
    assert_eq!(rig.report(&[rel(REL_X, -1), key(BTN_MIDDLE, 1)]), "Move1 798 0, Press2 798 0");
    assert_eq!(rig.report(&[rel(REL_WHEEL, 1), rel(REL_HWHEEL, 2)]), "Wheel 798 0 120 -60");
    let owed = describe(rig.decoder.release_all(&rig.pointer));
    assert_eq!(owed, "Release2 798 0, Release3 798 0");
}

#[test]
fn a_mouse_moves_as_the_user_sees_a_turned_picture() {
    for rotation in [Rotation::None, Rotation::Quarter, Rotation::Half, Rotation::ThreeQuarters] {
        let mut rig = Rig { pointer: Pointer::new(SIZE, rotation), ..Rig::new(Mouse, false) };
        let seen = |(x, y)| rotation.inverse().point(SIZE, x, y);
        let (x, y) = seen(rig.pointer.pixel());
        rig.report(&[rel(REL_X, 10), rel(REL_Y, 3)]);
        assert_eq!(seen(rig.pointer.pixel()), (x + 10, y + 3), "{rotation:?}");
    }
}

#[test]
fn a_touchpad_moves_the_pointer_from_where_it_was() {
    let mut rig = Rig::new(Touchpad, true);
    assert_eq!(rig.report(&[abs(ID, 1), abs(MT_X, 10), abs(MT_Y, 10)]), "");
    assert_eq!(rig.report(&[abs(MT_X, 30)]), "Move1 420 240");
    assert_eq!(rig.report(&[abs(ID, -1)]), "");
    assert_eq!(rig.report(&[abs(ID, 2), abs(MT_X, 700), key(BTN_LEFT, 1)]), "Press1 420 240");
}

#[test]
fn any_events_keep_the_pointer_on_the_display_and_pair_presses_with_releases() {
    let mut random = fastrand::Rng::with_seed(1);
    let values = [i32::MIN, -1, 0, 0, 1, 1, 2, 31, 32, 500, i32::MAX];
    let codes = [0, 1, 6, 8, SLOT, ID, MT_X, MT_Y, BTN_TOUCH, BTN_LEFT, BTN_RIGHT];
    for _ in 0..400 {
        let mut value = || random.choice(values).unwrap();
        let ranges = [value()..=value(), value()..=value()];
        let calibration = Calibration([(); 6].map(|()| value() as f32 * 1e29));
        let kind = random.choice([TouchScreen, Tablet, Touchpad, Mouse]).unwrap();
        let mut decoder = PointerDecoder::new(kind, random.bool(), ranges, calibration);
        let mut pointer = Pointer::new(SIZE, Rotation::Quarter);
        let mut inputs = Vec::new();
        for _ in 0..500 {
            let (code, value) = (random.choice(codes).unwrap(), random.choice(values).unwrap());
            inputs.extend(decoder.decode(Event::new(random.u16(0..4), code, value), &mut pointer));
        }
        inputs.extend(decoder.release_all(&pointer));
        let mut down = [false; 4];
        for input in inputs {
            assert!(input.position().is_some_and(|(x, y)| SIZE.area().has_point(x, y)));
            if let Input::Pointer {
                action: action @ (Action::Press | Action::Release),
                button,
                ..
            } = input
            {
                let is_press = action == Action::Press;
                assert_ne!(std::mem::replace(&mut down[usize::from(button)], is_press), is_press);
            }
        }
        assert_eq!(down, [false; 4]);
    }
}
