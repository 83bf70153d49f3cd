//! A loopback proxy in front of the tests' server, which can fail at a chosen message.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::Duration;

use super::SERVER;

pub struct Proxy {
    port: u16,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    trap: Mutex<Option<(String, mpsc::Sender<Caught>)>>,
    is_away: AtomicBool,
    delay_milliseconds: AtomicU64,
    requests: AtomicUsize,
}

/// A request that the server has not got. Nothing more passes on its connection, whose two ends
/// stay open until this is dropped.
pub struct Caught {
    pub request: Vec<u8>,
    client: TcpStream,
    server: TcpStream,
    answers: mpsc::Receiver<()>,
    is_stopped: Arc<AtomicBool>,
}

impl Proxy {
    pub fn new() -> Proxy {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let proxy = Proxy { port: listener.local_addr().unwrap().port(), shared: Arc::default() };
        let shared = Arc::downgrade(&proxy.shared);
        thread::spawn(move || {
            while let (Ok((client, _)), Some(shared)) = (listener.accept(), shared.upgrade()) {
                if !shared.is_away.load(SeqCst) {
                    thread::spawn(move || relay(client, &shared));
                }
            }
        });
        proxy
    }

    /// `url`, by way of this proxy.
    pub fn url(&self, url: &str) -> String {
        url.replace(&format!(":{}/", SERVER.port), &format!(":{}/", self.port))
    }

    /// Catches the next request that has `text` in it.
    pub fn trap(&self, text: &str) -> impl FnOnce() -> Caught + use<> {
        let (sender, receiver) = mpsc::channel();
        *self.shared.trap.lock().unwrap() = Some((text.into(), sender));
        move || receiver.recv_timeout(Duration::from_secs(60)).unwrap()
    }

    /// Whether new connections are closed at once.
    pub fn set_away(&self, is_away: bool) {
        self.shared.is_away.store(is_away, SeqCst);
    }

    pub fn set_delay(&self, milliseconds: u64) {
        self.shared.delay_milliseconds.store(milliseconds, SeqCst);
    }

    pub fn round_trips(&self, work: impl FnOnce()) -> usize {
        let before = self.shared.requests.load(SeqCst);
        work();
        self.shared.requests.load(SeqCst) - before
    }
}

impl Caught {
    pub fn deliver(&mut self) {
        self.server.write_all(&self.request).unwrap();
    }

    /// Leaves the server's answers unread from here on, as a stopped process would.
    pub fn stop_reading(&self) {
        self.is_stopped.store(true, SeqCst);
    }

    pub fn wait_for_answer(&self) {
        self.answers.recv_timeout(Duration::from_secs(60)).unwrap();
    }

    /// Sends the client an error in the server's name, as a pooler would: it names no source.
    pub fn report(&mut self, severity: &str, code: &str) {
        let fields = format!("S{severity}\0V{severity}\0C{code}\0Mthe server is going down\0\0");
        let length = u32::try_from(fields.len() + 4).unwrap().to_be_bytes();
        self.client.write_all(&[b"E", &length[..], fields.as_bytes()].concat()).unwrap();
    }

    pub fn cut_client(&self) {
        let _ = self.client.shutdown(Shutdown::Both);
    }
}

impl Drop for Caught {
    fn drop(&mut self) {
        self.is_stopped.store(false, SeqCst);
        self.cut_client();
        let _ = self.server.shutdown(Shutdown::Both);
    }
}

fn relay(mut client: TcpStream, shared: &Shared) {
    let mut server = TcpStream::connect(("127.0.0.1", SERVER.port)).unwrap();
    let (is_muted, (answered, answers)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
    let [mut from, mut to] = [&server, &client].map(|it| it.try_clone().unwrap());
    [&from, &to].into_iter().for_each(|it| it.set_nodelay(true).unwrap());
    let mute = is_muted.clone();
    let is_stopped = Arc::new(AtomicBool::new(false));
    let stop = is_stopped.clone();
    thread::spawn(move || {
        while let Some(answer) = receive(&mut from) {
            if is_muted.load(SeqCst) {
                let _ = answered.send(());
                while is_stopped.load(SeqCst) {
                    thread::sleep(Duration::from_millis(10));
                }
            } else {
                let _ = to.write_all(&answer);
            }
        }
        if !is_muted.load(SeqCst) {
            let _ = to.shutdown(Shutdown::Both);
        }
    });
    while let Some(request) = receive(&mut client) {
        shared.requests.fetch_add(1, SeqCst);
        let holds = |text: &str| request.windows(text.len()).any(|it| it == text.as_bytes());
        if let Some((_, catcher)) = shared.trap.lock().unwrap().take_if(|(text, _)| holds(text)) {
            mute.store(true, SeqCst);
            return catcher
                .send(Caught { request, client, server, answers, is_stopped: stop })
                .unwrap();
        }
        thread::sleep(Duration::from_millis(shared.delay_milliseconds.load(SeqCst)));
        let _ = server.write_all(&request);
    }
    let _ = server.shutdown(Shutdown::Both);
}

fn receive(stream: &mut TcpStream) -> Option<Vec<u8>> {
    let mut bytes = vec![0; 64 * 1024];
    let length = stream.read(&mut bytes).ok().filter(|&length| length > 0)?;
    bytes.truncate(length);
    Some(bytes)
}
