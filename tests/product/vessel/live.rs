//! Sources that are still being written, and where alarms go.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, UdpSocket};

use shoalwatch::vessel::Kind::{NoData, Unexpected};

use super::sea::{Shoal, Voyage, passage};
use super::{PATIENCE, Running, kinds, watch, watch_in};

fn pings() -> Vec<String> {
    passage(&Voyage::over(&[Shoal::at([300.0, 100.0]), Shoal::at([900.0, 100.0])]))
}

#[test]
fn tcp_gives_the_alarms_of_a_file_and_then_says_that_the_server_hung_up() {
    let (folder, server) = (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let running = Running::start(folder.path(), &format!("--input tcp://{}", server.local_addr().unwrap()));
    server.accept().unwrap().0.write_all(pings().concat().as_bytes()).unwrap();
    let mut alarms = running.finish().0;
    assert_eq!(alarms.pop().unwrap().kind, NoData);
    assert_eq!((alarms.len(), alarms), (2, watch(&pings().concat(), "")));
}

#[test]
fn a_server_that_hangs_up_is_dialled_again_and_silence_is_said() {
    let (folder, server) = (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let running =
        Running::start(folder.path(), &format!("--input tcp://{} --reconnect", server.local_addr().unwrap()));
    for part in pings().chunks(1000) {
        server.accept().unwrap().0.write_all(part.concat().as_bytes()).unwrap();
    }
    assert_eq!(kinds(&[(); 3].map(|()| running.alarm())), [Unexpected, Unexpected, NoData]);
}

#[test]
fn a_late_server_is_waited_for_and_a_display_that_restarts_loses_no_alarm() {
    let (folder, bridge) = (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let input = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let flags = format!("--input tcp://{input} --reconnect --alr tcp://{}", bridge.local_addr().unwrap());
    let running = Running::start(folder.path(), &flags);
    running.await_note("--water-level");
    drop(bridge.accept().unwrap());
    let mut sounder = TcpListener::bind(input).unwrap().accept().unwrap().0;
    sounder.write_all(pings().concat().as_bytes()).unwrap();
    let display = bridge.accept().unwrap().0;
    display.set_read_timeout(Some(PATIENCE)).unwrap();
    let first = BufReader::new(display).lines().next().unwrap().unwrap();
    assert!(first.contains(",001,A,V,"), "{first}");
}

#[test]
fn udp_comes_in_and_alr_goes_out() {
    let (folder, bridge) = (tempfile::tempdir().unwrap(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let input = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let flags = format!("--input udp://{input} --alr udp://{} --threshold 0.7", bridge.local_addr().unwrap());
    let running = Running::start(folder.path(), &flags);
    running.await_note("--water-level");
    for some in pings()[..500].chunks(25) {
        bridge.send_to(some.concat().trim_end().as_bytes(), input).unwrap();
    }
    let (alarm, mut buffer) = (running.alarm(), [0; 200]);
    bridge.set_read_timeout(Some(PATIENCE)).unwrap();
    let length = bridge.recv(&mut buffer).unwrap();
    let time = alarm.time[11..22].replace(':', "");
    let body = format!("IIALR,{time},001,A,V,UNEXPECTED LEAST DEPTH {:.2} M", alarm.depth_m.unwrap());
    assert_eq!(String::from_utf8_lossy(&buffer[..length]), super::sea::sentence(&body));
}

#[cfg(unix)]
#[test]
fn a_serial_port_is_read() {
    use serialport::SerialPort;
    let (folder, (mut sounder, port)) = (tempfile::tempdir().unwrap(), serialport::TTYPort::pair().unwrap());
    let running = Running::start(folder.path(), &format!("--input {}@38400", port.name().unwrap()));
    running.await_note("--water-level");
    sounder.set_timeout(PATIENCE).unwrap();
    sounder.write_all(pings()[..500].concat().as_bytes()).unwrap();
    assert!(Shoal::at([300.0, 100.0]).is_at(&running.alarm()));
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_reads_the_waypoints() {
    let folder = tempfile::tempdir().unwrap();
    let alarms = super::alarms(
        &watch_in(folder.path(), &pings().concat(), "--gpx a.gpx --geojson a.geojson --threshold 0.7").ok(),
    );
    for layer in [&["a.gpx", "waypoints"][..], &["a.geojson"]] {
        let flags = ["-f", "CSV", "/vsistdout/", "-t_srs", "EPSG:32631", "-lco", "GEOMETRY=AS_XY"];
        let table = crate::support::peer(folder.path(), "ogr2ogr", &[&flags, layer].concat());
        assert_eq!((table.lines().count(), alarms.len()), (3, 2));
        for (row, alarm) in table.lines().skip(1).zip(&alarms) {
            let place: Vec<f64> = row.split(',').take(2).map(|field| field.parse().unwrap()).collect();
            assert!(
                (place[0] - alarm.x.unwrap()).hypot(place[1] - alarm.y.unwrap()) < 0.05
                    && row.contains("unexpected")
            );
        }
    }
}
