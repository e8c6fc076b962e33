//! Several kinds of machine.

use super::*;

#[test]
fn an_amd_desktop() {
    let mut machine = Machine::new();
    machine.write(
        "proc/cpuinfo",
        "model name\t: AMD Ryzen 7 5800X 8-Core Processor\ncpu MHz\t\t: 1.0\n",
    );
    machine.write(
        "proc/meminfo",
        "MemTotal: 33554432 kB\nMemFree: 1 kB\nMemAvailable: 25165824 kB\nSwapTotal: 2097152 kB\nSwapFree: 1572864 kB\n",
    );
    machine.folder(
        "sys/devices/system/cpu/cpufreq",
        "policy0/scaling_cur_freq=3000000; policy1/scaling_cur_freq=4600000",
    );
    machine.folder(
        "sys/class/hwmon/hwmon0",
        "name=k10temp; temp1_label=Tctl; temp1_input=71000; temp2_label=Tdie; temp2_input=61250",
    );
    machine.folder("sys/class/hwmon/hwmon1", "name=nct6798; fan2_input=840; fan10_input=0; temp1_label=SYSTIN; temp1_input=33000; temp2_input=-62000");
    let integrated = "sys/bus/pci/drivers/amdgpu/0000:01:00.0";
    machine.folder(integrated, "gpu_busy_percent=3; mem_info_vram_total=536870912");
    let card = "sys/bus/pci/drivers/amdgpu/0000:0b:00.0";
    machine.folder(
        card,
        "gpu_busy_percent=64; mem_info_vram_total=17179869184; mem_info_vram_used=4294967296",
    );
    machine.folder(
        &format!("{card}/hwmon/hwmon2"),
        "temp1_input=58000; power1_average=143000000; freq1_input=2310000000",
    );

    assert_eq!(
        machine.after(1, "cpu.name cpu.frequency cpu.temperature"),
        "AMD Ryzen 7 5800X|3.8 GHz|61°C"
    );
    assert_eq!(
        machine.after(1, "memory.percent memory.used memory.total swap.used"),
        "25%|8.0 GiB|32 GiB|512 MiB"
    );
    let gpu =
        "gpu.load gpu.temperature gpu.power gpu.frequency gpu.memory.percent gpu.2.load gpu.3.load";
    assert_eq!(machine.after(1, gpu), "64%|58°C|143 W|2.3 GHz|25%|3%|–");
    assert_eq!(
        machine.after(1, "fan.1 fan.1.name fan.nct6798-fan10 fan.3"),
        "840 rpm|nct6798 fan2|0 rpm|–"
    );
    // One of each chip comes first. The last has nothing connected.
    let temperatures =
        "temperature.1.id temperature.2.name temperature.nct6798-systin temperature.4";
    assert_eq!(machine.after(1, temperatures), "k10temp-tctl|nct6798 SYSTIN|33°C|–");
    assert_eq!(machine.after(1, "battery.percent"), "–");
}

#[test]
fn an_intel_laptop() {
    let mut machine = Machine::new();
    machine.write("proc/cpuinfo", "model name\t: Intel(R) Core(TM) i7-8550U CPU @ 1.80GHz\n");
    machine.folder("sys/class/hwmon/hwmon3", "name=acpitz; temp1_input=27800");
    machine.folder("sys/class/hwmon/hwmon5", "name=coretemp; temp1_label=Package id 0; temp1_input=48000; temp2_label=Core 0; temp2_input=51000");
    let supplies = "sys/class/power_supply";
    machine.folder(&format!("{supplies}/AC"), "type=Mains; online=0");
    machine.folder(
        &format!("{supplies}/hidpp_battery_0"),
        "type=Battery; scope=Device; capacity=5; status=Charging",
    );
    machine.folder(&format!("{supplies}/BAT0"), "type=Battery; status=Not charging; capacity=100; energy_now=20000000; energy_full=20000000; power_now=0");
    machine.folder(&format!("{supplies}/BAT1"), "type=Battery; status=Discharging; capacity=33; charge_now=2000000; charge_full=6000000; voltage_now=10000000; current_now=-1600000");
    let card = "sys/bus/pci/drivers/i915/0000:00:02.0/drm/card1";
    machine.folder(card, "power/rc6_residency_ms=5000; gt_cur_freq_mhz=350");

    assert_eq!(
        machine.after(1, "cpu.name cpu.temperature gpu.name gpu.load"),
        "Intel Core i7-8550U|48°C|Intel Graphics|–"
    );
    machine.folder(card, "power/rc6_residency_ms=6500");
    assert_eq!(machine.after(2, "gpu.load gpu.frequency gpu.temperature"), "25%|350 MHz|–");
    assert_eq!(
        machine.after(1, "battery.percent battery.state battery.power battery.time"),
        "50%|discharging|16 W|2h 30m"
    );
}

#[test]
fn a_raspberry_pi() {
    let mut machine = Machine::new();
    machine.write("sys/firmware/devicetree/base/model", "Raspberry Pi 4 Model B Rev 1.4\0");
    machine.folder("sys/class/thermal/thermal_zone0", "type=cpu-thermal; temp=52582");
    machine.write("proc/meminfo", "MemTotal: 1000 kB\nMemFree: 100 kB\nBuffers: 100 kB\nCached: 200 kB\nSwapCached: 0 kB\nSwapTotal: 0 kB\nSwapFree: 0 kB\n");
    machine.folder(
        "proc",
        "uptime=93784.12 300000.00; loadavg=0.52 0.40 1.25 1/180 977; sys/kernel/hostname=pi",
    );
    machine.write("etc/os-release", "NAME=x\nPRETTY_NAME=\"Raspbian GNU/Linux 12\"\n");
    let [subnet, mask] = [[192, 168, 1, 0], [255, 255, 255, 0]].map(u32::from_ne_bytes);
    let routes = format!(
        "Iface Destination\ndocker0 000011AC 0 1 0 0 0 0000FFFF\nwlan0 0 0 3 0 0 600 0\nwlan0 {subnet:X} 0 1 0 0 600 {mask:X}\n"
    );
    machine.write("proc/net/route", routes);
    let leaf = |address, kind| format!("     |-- {address}\n        /32 {kind}\n");
    let leaves = [
        leaf("172.17.0.1", "host LOCAL"),
        leaf("192.168.1.0", "link BROADCAST"),
        leaf("192.168.1.23", "host LOCAL"),
    ];
    machine.write("proc/net/fib_trie", leaves.concat());

    assert_eq!(machine.after(1, "cpu.name cpu.temperature"), "Raspberry Pi 4 Model B Rev 1.4|53°C");
    assert_eq!(machine.after(1, "memory.percent swap.percent gpu.name fan.1"), "60%|–|–|–");
    assert_eq!(
        machine.after(1, "uptime load.15 host.name host.system"),
        "1d 2h|1.25|pi|Raspbian GNU/Linux 12"
    );
    assert_eq!(machine.after(1, "network.name network.address"), "wlan0|192.168.1.23");
}

#[test]
fn a_server_counts_each_byte_and_each_file_system_once() {
    let mut machine = Machine::new();
    machine.folder(
        "sys",
        "class/net/eno1/device/x=; block/sda/device/x=; block/nvme0n1/device/x=; block/md0/x=",
    );
    machine.folder("sys/block/nvme0c0n1", "device/x=; hidden=1");
    for folder in ["srv/my data", "mnt/nas", "mnt/usb", "home", "var/tmp"] {
        std::fs::create_dir_all(machine.path(folder)).unwrap();
    }
    let mounts = [
        "8:2 / / ro - ext4 /dev/sda2",
        "8:1 / /boot/efi rw - vfat /dev/sda1",
        "8:2 /tmp/private /var/tmp rw shared:1 - ext4 /dev/sda2",
        "7:0 / /snap/core/1 ro - squashfs /dev/loop0",
        "9:0 / /srv/my\\040data rw - xfs /dev/md0",
        "0:50 / /mnt/nas rw - nfs4 nas:/export",
        "0:51 / /mnt/usb rw - autofs systemd-1",
        "8:3 / /home rw - ext4 /dev/sda3",
        "0:24 /systemd/inaccessible/dir /home ro - tmpfs tmpfs",
    ];
    machine.write("proc/self/mountinfo", mounts.map(|mount| format!("30 1 {mount} rw\n")).concat());
    assert_eq!(
        machine.after(1, "disk.name disk.2.name disk.3.name disk.4.name"),
        "/|/mnt/nas|/srv/my data|–"
    );
    let by_path = "disk./mnt/nas.name disk./mnt/usb.name disk./home.name disk./srv.name";
    assert_eq!(machine.after(1, by_path), "/mnt/nas|–|–|–");

    let mut traffic = |count: u64| {
        machine.interfaces(
            &["lo", "eno1", "bond0", "veth1"].map(|name| (name, count * 1000, count * 10)),
        );
        let drives = ["sda", "sda2", "md0", "nvme0n1", "nvme0c0n1"];
        let line =
            |name| format!("   8  0 {name} 1 0 {} 0 1 0 {} 0 0 0 0\n", count * 1000, count * 10);
        machine.write("proc/diskstats", drives.map(line).concat());
        machine.after(2, "network.down network.up network.bond0.down io.read io.write io.md0.read")
    };
    assert_eq!(traffic(100), "–|–|–|–|–|–");
    assert_eq!(traffic(104), "2.0 kB/s|20 B/s|2.0 kB/s|2.0 MB/s|20 kB/s|1.0 MB/s");
}

#[test]
fn a_container_has_traffic_without_hardware() {
    let mut machine = Machine::new();
    machine.interfaces(&[("lo", 0, 0), ("eth0", 0, 0)]);
    machine.after(1, "network.down");
    machine.interfaces(&[("lo", 900, 900), ("eth0", 50, 0)]);
    assert_eq!(machine.after(1, "network.down"), "50 B/s");
}

#[test]
fn a_machine_with_no_files_or_with_noise_in_them_has_no_false_zero() {
    let mut machine = Machine::new();
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..20 {
        machine.readings.want_all();
        machine.now += 100 * SECOND;
        machine.readings.read(machine.now, TIMEOUT);
        let names: Vec<_> = machine.readings.list().into_iter().map(|(name, _)| name).collect();
        assert_eq!(names, ["time", "date", "turn"], "round {round}");
        for file in [
            "stat",
            "meminfo",
            "diskstats",
            "net/dev",
            "net/route",
            "self/mountinfo",
            "cpuinfo",
            "1/stat",
        ] {
            let words = [
                "cpu",
                "MemTotal",
                ":",
                " ",
                "\n",
                "(",
                ") ",
                " - ",
                "-1",
                "é",
                "99999999999999999999",
            ];
            let noise: String = (0..200).map(|_| random.choice(words).unwrap()).collect();
            machine.write(&format!("proc/{file}"), noise);
        }
    }
}
