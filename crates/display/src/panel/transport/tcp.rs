//! A serial device's bytes over TCP, unchanged: a Wi-Fi panel, or ser2net in raw mode.

use std::io;
use std::net::{TcpStream, ToSocketAddrs};
use std::os::fd::AsFd;
use std::sync::Arc;
use std::time::Duration;

use rustix::io::Errno;
use rustix::net::{SendFlags, sockopt};

use super::{Transport, Waker, wait_for_descriptor, zero_if_blocked};

/// For each of a host's addresses.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// A peer that loses power says nothing, so an idle connection is probed this often.
const KEEPALIVE: Duration = Duration::from_secs(2);
/// How long a peer may acknowledge neither bytes nor probes.
const PEER_TIMEOUT: Duration = Duration::from_secs(10);

pub struct Tcp(TcpStream);

impl Tcp {
    /// Looks the host up and connects, which may take many seconds.
    pub fn connect(host_and_port: &str) -> io::Result<Self> {
        let mut last_error = io::Error::other("the host has no address");
        for address in host_and_port.to_socket_addrs()? {
            match TcpStream::connect_timeout(&address, CONNECT_TIMEOUT) {
                Ok(stream) => return Self::set_up(stream),
                Err(error) => last_error = error,
            }
        }
        Err(last_error)
    }

    fn set_up(stream: TcpStream) -> io::Result<Self> {
        // Retrying a closed port of this machine can connect a socket to itself.
        if stream.local_addr()? == stream.peer_addr()? {
            return Err(Errno::CONNREFUSED.into());
        }
        stream.set_nonblocking(true)?;
        stream.set_nodelay(true)?;
        sockopt::set_socket_keepalive(&stream, true)?;
        sockopt::set_tcp_keepidle(&stream, KEEPALIVE)?;
        sockopt::set_tcp_keepintvl(&stream, KEEPALIVE)?;
        sockopt::set_tcp_user_timeout(&stream, PEER_TIMEOUT.as_millis() as u32)?;
        // Keeps the queue short, so that the device is sent the newest frame.
        sockopt::set_socket_send_buffer_size(&stream, 64 << 10)?;
        Ok(Self(stream))
    }
}

impl Transport for Tcp {
    fn wait(
        &mut self,
        waker: &Arc<Waker>,
        until_writable: bool,
        timeout: Duration,
    ) -> io::Result<Vec<u8>> {
        wait_for_descriptor(
            self.0.as_fd(),
            waker,
            until_writable,
            timeout,
            "it closed the connection",
        )
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        zero_if_blocked(rustix::net::send(&self.0, bytes, SendFlags::NOSIGNAL))
    }

    /// The bytes that the peer has not acknowledged.
    #[expect(unsafe_code, reason = "SIOCOUTQ has no safe wrapper")]
    fn unsent(&self) -> io::Result<usize> {
        use rustix::ioctl::{Getter, Opcode, ioctl};
        // SAFETY: SIOCOUTQ, which has the number of TIOCOUTQ, writes one int.
        let count =
            unsafe { ioctl(&self.0, Getter::<{ libc::TIOCOUTQ as Opcode }, libc::c_int>::new()) }?;
        Ok(count.try_into().unwrap_or(0))
    }
}
