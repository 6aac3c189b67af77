//! One slowly made value, kept until the cycle moves on.

use std::sync::{Arc, Mutex, PoisonError};

/// Readers of the old value never wait for the making of the new.
pub struct ByCycle<T> {
    held: Mutex<Option<(i64, Arc<T>)>>,
    making: Arc<tokio::sync::Mutex<()>>,
}

impl<T: Send + Sync + 'static> ByCycle<T> {
    pub fn new() -> Arc<Self> {
        Arc::new(Self { held: Mutex::default(), making: Arc::default() })
    }

    pub fn held(&self) -> Option<Arc<T>> {
        self.since(i64::MIN)
    }

    fn since(&self, cycle: i64) -> Option<Arc<T>> {
        let held = self.held.lock().unwrap_or_else(PoisonError::into_inner);
        held.as_ref().filter(|(id, _)| *id >= cycle).map(|(_, value)| value.clone())
    }

    /// The value for this cycle or a later one. It is made once, off the runtime, and kept even if the caller leaves.
    pub async fn get(
        self: &Arc<Self>,
        cycle: i64,
        make: impl FnOnce() -> anyhow::Result<T> + Send + 'static,
    ) -> anyhow::Result<Arc<T>> {
        if let Some(value) = self.since(cycle) {
            return Ok(value);
        }
        let turn = self.making.clone().lock_owned().await;
        let cache = self.clone();
        let fill = move || {
            let _turn = turn;
            if let Some(value) = cache.since(cycle) {
                return Ok(value);
            }
            let value = Arc::new(make()?);
            // Named, so that the old value is freed after the lock has been given back.
            let _old = cache.held.lock().unwrap_or_else(PoisonError::into_inner).replace((cycle, value.clone()));
            Ok(value)
        };
        tokio::task::spawn_blocking(fill).await?
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[tokio::test]
    async fn the_old_value_answers_while_the_next_is_made_once() {
        let cache = ByCycle::new();
        cache.get(1, || Ok("first")).await.unwrap();

        let (begun, has_begun) = tokio::sync::oneshot::channel();
        let (finish, may_finish) = mpsc::channel();
        let slow = cache.get(2, move || {
            begun.send(()).unwrap();
            Ok(may_finish.recv()?)
        });
        // The caller leaves as soon as the making has begun.
        tokio::select! {
            _ = slow => unreachable!(),
            _ = has_begun => {}
        }
        assert_eq!(*cache.held().unwrap(), "first");

        finish.send("second").unwrap();
        assert_eq!(*cache.get(2, || Ok("made twice")).await.unwrap(), "second");
        assert_eq!(*cache.get(1, || Ok("gone back")).await.unwrap(), "second");
    }

    #[tokio::test]
    async fn a_failure_is_not_kept() {
        let cache = ByCycle::new();
        assert!(cache.get(1, || anyhow::bail!("busy")).await.is_err());
        assert_eq!(*cache.get(1, || Ok(7)).await.unwrap(), 7);
    }
}
