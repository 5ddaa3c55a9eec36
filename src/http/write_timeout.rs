//! Drops a connection whose client has stopped reading, and with it whatever its response holds.
//!
//! A response's body cannot do this, since nothing polls it while the socket is full.

use std::io::{self, ErrorKind, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Sleep, sleep};

use crate::support::metrics;

/// A full socket is tried this many times within the limit.
const TRIES: u32 = 4;

/// A TCP stream whose writes fail once they have made no progress for `limit`.
pub struct WriteTimeoutStream {
    stream: TcpStream,
    limit: Duration,
    /// While the socket is full, this holds the timer for the next try and the number of failed
    /// tries.
    stall: Option<(Pin<Box<Sleep>>, u32)>,
}

impl WriteTimeoutStream {
    pub fn new(stream: TcpStream, limit: Duration) -> Self {
        Self { stream, limit, stall: None }
    }

    /// The system calls a socket writable only once much of its buffer is free, which takes a slow
    /// reader long. So a write is tried regardless, and any room at all counts as progress.
    fn poll_stalled(
        &mut self,
        context: &mut Context<'_>,
        parts: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let between_tries = self.limit / TRIES;
        let (timer, failed) = self.stall.get_or_insert_with(|| (Box::pin(sleep(between_tries)), 0));
        while *failed < TRIES {
            ready!(timer.as_mut().poll(context));
            match rustix::io::writev(&self.stream, parts).map_err(io::Error::from) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => *failed += 1,
                written => return Poll::Ready(written),
            }
            timer.set(sleep(between_tries));
        }
        metrics::record_stalled_response();
        // Otherwise the system would go on holding the unsent bytes.
        self.stream.set_zero_linger().ok();
        Poll::Ready(Err(ErrorKind::TimedOut.into()))
    }
}

impl AsyncWrite for WriteTimeoutStream {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let written = match Pin::new(&mut self.stream).poll_write_vectored(context, parts) {
            Poll::Ready(written) => written,
            Poll::Pending => ready!(self.poll_stalled(context, parts)),
        };
        self.stall = None;
        Poll::Ready(written)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

impl AsyncRead for WriteTimeoutStream {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        into: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, into)
    }
}
