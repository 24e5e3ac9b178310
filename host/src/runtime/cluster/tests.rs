//! The collectives, among threads that stand for ranks.

use std::sync::mpsc::{Receiver, Sender, channel};

use super::*;

struct Channels {
    rank: usize,
    senders: Vec<Sender<(usize, Vec<u8>)>>,
    receiver: Receiver<(usize, Vec<u8>)>,
}

impl Network for Channels {
    fn send(&mut self, to: usize, message: Vec<u8>) {
        self.senders[to].send((self.rank, message)).expect("no rank leaves early");
    }

    fn receive(&mut self) -> Option<(usize, Vec<u8>)> {
        self.receiver.try_recv().ok()
    }

    fn is_flushed(&mut self) -> bool {
        true
    }
}

fn on_ranks(size: usize, work: impl Fn(&dyn Collectives) -> Result<()> + Sync) -> Vec<String> {
    let (senders, receivers): (Vec<_>, Vec<_>) = (0..size).map(|_| channel()).unzip();
    let run = |rank, receiver| {
        let cluster = Cluster { rank, size, ..Cluster::alone() };
        cluster.mailbox().network =
            Some(Box::new(Channels { rank, senders: senders.clone(), receiver }));
        cluster.finish(work(&cluster)).err().map_or(String::new(), |error| error.to_string())
    };
    std::thread::scope(|scope| {
        let ranks =
            (0..).zip(receivers).map(|(rank, receiver)| scope.spawn(move || run(rank, receiver)));
        ranks.collect::<Vec<_>>().into_iter().map(|rank| rank.join().unwrap()).collect()
    })
}

#[test]
fn every_collective_gives_every_rank_the_right_data() {
    for size in [1, 2, 3, 5, 8] {
        let errors = on_ranks(size, |ranks| {
            let me = ranks.rank();
            assert_eq!(ranks.broadcast_value(me + 7)?, 7);
            assert_eq!(ranks.all_reduce_sum(me as u64)?, (0..size as u64).sum::<u64>());
            assert_eq!(ranks.gather(me)?, (0..size).collect::<Vec<_>>());
            let received = ranks.exchange((0..size).map(|to| vec![me; to]).collect())?;
            assert_eq!(received, (0..size).map(|from| vec![from; me]).collect::<Vec<_>>());
            Ok(())
        });
        assert_eq!(errors, vec![""; size]);
    }
}

#[test]
fn an_error_on_one_rank_ends_all_with_its_message() {
    for (failing, message) in [(0, "disk full"), (3, "rank 3: disk full")] {
        let errors = on_ranks(5, |ranks| match ranks.rank() == failing {
            true => Err(Error::Failed("disk full".into())),
            false => ranks.all_reduce_sum(1).map(drop),
        });
        assert_eq!(errors, [message; 5]);
    }
}

#[test]
fn no_rank_leaves_while_a_message_to_it_is_on_its_way() {
    /// Holds rank 1's messages back, as a slow link would.
    struct Slow(Channels, Vec<(usize, Vec<u8>)>, Instant, Arc<Mutex<usize>>);

    impl Network for Slow {
        fn send(&mut self, to: usize, message: Vec<u8>) {
            *crate::lock(&self.3) += 1;
            self.0.send(to, message);
        }

        fn receive(&mut self) -> Option<(usize, Vec<u8>)> {
            let (rank, is_late) = (self.0.rank, self.2.elapsed() > Duration::from_millis(50));
            self.1.extend(self.0.receive());
            let next = self.1.iter().position(|it| is_late || (it.0, rank) != (1, 2))?;
            *crate::lock(&self.3) -= 1;
            Some(self.1.remove(next))
        }

        fn is_flushed(&mut self) -> bool {
            true
        }
    }
    let (senders, receivers): (Vec<_>, Vec<_>) = (0..3).map(|_| channel()).unzip();
    let under_way = Arc::new(Mutex::new(0));
    std::thread::scope(|scope| {
        for (rank, receiver) in receivers.into_iter().enumerate() {
            let channels = Channels { rank, senders: senders.clone(), receiver };
            let cluster = Cluster { rank, size: 3, ..Cluster::alone() };
            let slow = Slow(channels, Vec::new(), Instant::now(), Arc::clone(&under_way));
            cluster.mailbox().network = Some(Box::new(slow));
            if rank == 1 {
                cluster.send(2, Channel::Collective, vec![7]);
            }
            scope.spawn(move || assert!(cluster.finish(Err(Error::Interrupted)).is_err()));
        }
    });
    assert_eq!(*crate::lock(&under_way), 0);
}
