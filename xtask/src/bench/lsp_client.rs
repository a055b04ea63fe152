//! As much of an editor as it takes to time the language server.

use std::fs;
use std::io::BufReader;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use lsp_server::{Message, Notification, Request, Response};
use serde_json::{Value, json};

use super::measure::megabytes;

const PATIENCE: Duration = Duration::from_secs(300);

pub struct Client {
    server: Child,
    to_server: ChildStdin,
    from_server: Receiver<Message>,
}

impl Client {
    pub fn start(server: &mut Command) -> Result<Client> {
        let mut server = server.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let to_server = server.stdin.take().context("no pipe to the server")?;
        let mut output = BufReader::new(server.stdout.take().context("no pipe from the server")?);
        let (sender, from_server) = mpsc::channel();
        std::thread::spawn(move || {
            let mut messages = std::iter::from_fn(|| Message::read(&mut output).ok().flatten());
            messages.try_for_each(|message| sender.send(message).ok())
        });
        let mut client = Client { server, to_server, from_server };
        let parameters = json!({ "capabilities": { "window": { "workDoneProgress": true } } });
        client.send(Request::new(1.into(), "initialize".to_owned(), parameters))?;
        while !matches!(client.receive()?, Message::Response(_)) {}
        client.notify("initialized", json!({}))?;
        Ok(client)
    }

    fn send(&mut self, message: impl Into<Message>) -> Result<()> {
        Ok(message.into().write(&mut self.to_server)?)
    }

    fn receive(&self) -> Result<Message> {
        self.from_server.recv_timeout(PATIENCE).context("the language server does not answer")
    }

    pub fn notify(&mut self, method: &str, parameters: Value) -> Result<()> {
        self.send(Notification::new(method.to_owned(), parameters))
    }

    /// Waits until this version of the document is checked, and counts its diagnostics.
    pub fn await_check(&mut self, version: u32) -> Result<usize> {
        let mut latest = None;
        loop {
            match self.receive()? {
                Message::Request(request) => self.send(Response::new_ok(request.id, ()))?,
                Message::Response(_) => {}
                Message::Notification(Notification { method, params }) => {
                    if method == "textDocument/publishDiagnostics" && params["version"] == version {
                        latest = params["diagnostics"].as_array().map(Vec::len);
                    } else if method == "$/progress"
                        && params["value"]["kind"] == "end"
                        && let Some(count) = latest
                    {
                        return Ok(count);
                    }
                }
            }
        }
    }

    /// The server's resident set, on systems that have `/proc`.
    pub fn server_megabytes(&self) -> Option<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.server.id())).ok()?;
        let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
        Some(megabytes(line.split_whitespace().next()?.parse::<u64>().ok()? << 10))
    }

    pub fn shut_down(mut self) -> Result<()> {
        self.send(Request::new(2.into(), "shutdown".to_owned(), ()))?;
        while !matches!(self.receive()?, Message::Response(_)) {}
        self.notify("exit", Value::Null)?;
        ensure!(self.server.wait()?.success(), "the language server failed");
        Ok(())
    }
}
