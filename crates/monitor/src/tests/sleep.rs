//! Devices that must be left to sleep.

use super::*;

const AMD: &str = "sys/bus/pci/drivers/amdgpu/0000:03:00.0";

#[test]
fn a_sleeping_card_is_not_read_as_a_gpu_or_as_a_sensor() {
    let mut machine = Machine::new();
    machine.folder(AMD, "power/runtime_status=suspended");
    machine.hung_file(&format!("{AMD}/gpu_busy_percent"));
    machine.folder("sys/class/hwmon/hwmon0", "name=amdgpu; temp1_input=40000");
    assert_eq!(machine.after(1, "gpu.state gpu.load temperature.1"), "asleep|–|–");
}

#[test]
fn an_idle_card_is_left_alone_for_long_enough_to_sleep_unless_it_drives_a_screen() {
    for (connector, expected) in [("disabled", 25..30), ("enabled", 0..1)] {
        let mut machine = Machine::new();
        machine.folder(AMD, "gpu_busy_percent=0; power/control=auto; power/runtime_status=active");
        machine.folder(AMD, &format!("drm/card1/card1-DP-1/enabled={connector}"));
        let unread = (0..34).filter(|_| machine.after(1, "gpu.state gpu.load") == "idle|–").count();
        assert!(expected.contains(&unread), "{unread} with the connector {connector}");
        machine.folder(AMD, "gpu_busy_percent=80");
        assert!((0..60).map(|_| machine.after(1, "gpu.load")).skip(5).all(|load| load == "80%"));
    }
}

#[test]
fn nvidia_smi_runs_only_while_its_card_is_awake() {
    let mut machine = Machine::new();
    let card = "sys/bus/pci/drivers/nvidia/0000:01:00.0";
    machine.folder(card, "power/runtime_status=suspended");
    let log = machine.path("log");
    let line = "37, 55, 1830, [N/A], 2048, 8192, NVIDIA GeForce RTX 4060";
    machine.program(
        "nvidia-smi",
        &format!("echo $$ $3 > {}; echo '{line}'; exec sleep 600", log.display()),
    );
    assert_eq!(machine.after(1, "gpu.name gpu.load"), "NVIDIA|–");
    assert!(!log.exists());

    machine.folder(card, "power/runtime_status=active");
    let names = "gpu.name gpu.load gpu.temperature gpu.frequency gpu.power gpu.memory.used";
    machine.wait_for(names, "GeForce RTX 4060|37%|55°C|1.8 GHz|–|2.0 GiB");
    let log = std::fs::read_to_string(log).unwrap();
    let (id, argument) = log.trim().split_once(' ').unwrap();
    assert_eq!(argument, "--id=0000:01:00.0");

    // It has printed nothing since.
    machine.now += 7 * SECOND;
    machine.wait_for("gpu.load", "–");
    machine.folder(card, "power/runtime_status=suspended");
    machine.wait_for("gpu.name gpu.state", "GeForce RTX 4060|asleep");
    assert!(!PathBuf::from("/proc").join(id).exists());
}

#[test]
fn a_drive_is_asked_for_its_temperature_only_after_it_was_used() {
    for (chip, stat) in [("drivetemp", "device/block/sda/stat"), ("nvme", "device/nvme0n1/stat")] {
        let mut machine = Machine::new();
        let folder = "sys/class/hwmon/hwmon0";
        machine.folder(folder, &format!("name={chip}; temp1_input=35000; {stat}=1 0 8 0 1 0 8 0"));
        assert_eq!([3, 3].map(|seconds| machine.after(seconds, "temperature.1")), ["–", "–"]);
        machine.folder(folder, &format!("{stat}=2 0 16 0 1 0 8 0"));
        assert_eq!(machine.after(3, "temperature.1"), "35°C");
        machine.folder(folder, "temp1_input=36000");
        assert_eq!([3, 200].map(|seconds| machine.after(seconds, "temperature.1")), ["35°C", "–"]);
    }
}
