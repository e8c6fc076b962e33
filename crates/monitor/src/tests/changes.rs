//! Counters that wrap, and things that come and go.

use super::*;

#[test]
fn a_core_that_goes_offline_and_comes_back_gives_no_spike() {
    let mut machine = Machine::new();
    let mut load = |cores: &[_]| {
        machine.cores(cores);
        machine.after(1, "cpu.load cpu.cores cpu.1.load")
    };
    assert_eq!(load(&[(0, 1000, 1000), (1, 9000, 1000)]), "–|–|–");
    assert_eq!(load(&[(0, 1010, 1090), (1, 9050, 1050)]), "30%|10% 50%|50%");
    assert_eq!(load(&[(0, 1030, 1170)]), "20%|20%|–");
    assert_eq!(load(&[(0, 1050, 1250), (1, 9050, 1050)]), "20%|20% –|–");
    assert_eq!(load(&[(0, 1050, 1350), (1, 9050, 1150)]), "0%|0% 0%|0%");
}

#[test]
fn a_counter_that_wraps_and_an_interface_that_comes_and_goes_give_no_spike() {
    const NEARLY_WRAPPED: u64 = (1 << 32) - 700;
    let mut machine = Machine::new();
    machine.folder("sys/class/net", "eth0/device/x=; usb0/device/x=");
    let mut down = |interfaces: &[_]| {
        machine.interfaces(interfaces);
        machine.after(1, "network.down network.usb0.down")
    };
    down(&[("eth0", NEARLY_WRAPPED, 0)]);
    assert_eq!(down(&[("eth0", NEARLY_WRAPPED + 500, 0)]), "500 B/s|–");
    assert_eq!(down(&[("eth0", 300, 0), ("usb0", 1 << 40, 0)]), "500 B/s|–");
    assert_eq!(down(&[("eth0", 400, 0), ("usb0", (1 << 40) + 20, 0)]), "120 B/s|20 B/s");
    assert_eq!(down(&[("eth0", 500, 0)]), "100 B/s|–");
    assert_eq!(down(&[("eth0", 600, 0), ("usb0", 1 << 41, 0)]), "100 B/s|–");
}

#[test]
fn processes_are_ranked_and_a_number_that_is_used_again_starts_from_nothing() {
    let mut machine = Machine::new();
    machine.process(1, "init", 1, 5000, 4096);
    machine.process(7, "a) R (b", 50, 1000, 8192);
    machine.process(9, "old", 60, 90_000, 1024);
    assert_eq!(
        machine.after(1, "process.count process.1.name process.largest.1.memory"),
        "3|–|8.0 MiB"
    );
    machine.process(7, "a) R (b", 50, 1600, 8192);
    machine.process(9, "new", 70, 40, 1024);
    let names =
        "process.1.name process.1.cpu process.2.name process.2.cpu process.3.id process.4.name";
    assert_eq!(machine.after(4, names), "a) R (b|150%|new|10%|1|–");

    // As under `ProtectProc=invisible`.
    std::fs::remove_dir_all(machine.path("proc/1")).unwrap();
    assert_eq!(machine.after(4, "process.count process.1.name"), "–|–");
}

#[test]
fn a_sensor_that_is_plugged_in_or_out_is_noticed() {
    let mut machine = Machine::new();
    assert_eq!(machine.after(1, "fan.1"), "–");
    machine.folder("sys/class/hwmon/hwmon7", "name=pump; fan1_input=2000");
    assert_eq!(machine.after(31, "fan.1"), "2000 rpm");
    std::fs::remove_dir_all(machine.path("sys/class/hwmon/hwmon7")).unwrap();
    assert_eq!(machine.after(3, "fan.1"), "–");
}

#[test]
fn a_source_that_hangs_goes_missing_and_stalls_no_other() {
    let mut machine = Machine::new();
    machine.folder("sys/class/hwmon/hwmon0", "name=board; fan1_input=500; fan2_input=600");
    assert_eq!(machine.after(1, "fan.1 fan.2"), "500 rpm|600 rpm");
    machine.hung_file("sys/class/hwmon/hwmon0/fan1_input");
    machine.folder("sys/class/hwmon/hwmon0", "fan2_input=700");
    machine.now += 3 * SECOND;
    machine.wait_for("fan.1 fan.2", "500 rpm|700 rpm");
    machine.now += 6 * SECOND;
    machine.wait_for("fan.1 fan.2", "–|700 rpm");
}

#[test]
fn pages_turn_until_they_are_touched() {
    let system = System::new("/", SECOND);
    let mut machine =
        Machine { readings: Readings::new(system.clone(), Vec::new()), ..Machine::new() };
    assert_eq!(
        [0, 4, 1, 5].map(|seconds| machine.after(seconds, "turn.5s:a|b")),
        ["a", "a", "b", "a"]
    );
    system.is_touched.store(true, std::sync::atomic::Ordering::Relaxed);
    assert_eq!([1, 299, 1].map(|seconds| machine.after(seconds, "turn.5s:a|b")), ["a", "a", "b"]);
}
