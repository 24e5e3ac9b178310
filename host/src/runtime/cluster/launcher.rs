//! Whether an MPI launcher has started this process, told from the environment. A process on its
//! own then never pays for starting MPI, and a build without MPI can refuse to be one of many.

/// The variables for a rank's number and for the count: Open MPI's, those of MPICH and Intel MPI,
/// MVAPICH's, and those of Slurm's `srun`. A batch script itself has no `SLURM_STEP_NUM_TASKS`.
const COUNTED: [[&str; 2]; 4] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
    ["PMI_RANK", "PMI_SIZE"],
    ["MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"],
    ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
];

/// Cray's launcher, and others on PMIx, give only the number.
const UNCOUNTED: [&str; 2] = ["PALS_RANKID", "PMIX_RANK"];

/// What a launcher says of this process.
#[derive(Debug, PartialEq)]
pub struct Launcher {
    /// Its number.
    pub rank: usize,
    /// The number of processes, if that is told: at least 2.
    pub size: Option<usize>,
}

impl Launcher {
    /// The launcher, if one may have started several processes.
    pub fn detect() -> Option<Self> {
        let has_terminal = || std::fs::File::open("/dev/tty").is_ok();
        Self::from(|name| std::env::var(name).ok()?.parse().ok(), has_terminal)
    }

    fn from(
        number: impl Fn(&str) -> Option<usize>,
        has_terminal: impl Fn() -> bool,
    ) -> Option<Self> {
        let pair = |&[rank, size]: &[&str; 2]| Some((number(rank)?, number(size)?));
        // A shell from `srun --pty` has its step's variables, but its commands are no ranks. The
        // ranks that it starts inherit the port, but not the terminal.
        let in_shell = number("SLURM_PTY_PORT").is_some() && has_terminal();
        let is_shells = |names: &&[&str; 2]| {
            in_shell && !names[0].starts_with("OMPI") && pair(names) == pair(&COUNTED[3])
        };
        match COUNTED.iter().filter(|names| !is_shells(names)).find_map(pair) {
            Some((rank, size)) => (size > 1).then_some(Self { rank, size: Some(size) }),
            None if in_shell => None,
            None => UNCOUNTED.into_iter().find_map(number).map(|rank| Self { rank, size: None }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_are_told_from_the_commands_of_a_shell() {
        let step = "SLURM_PTY_PORT=9 SLURM_PROCID=3 SLURM_STEP_NUM_TASKS=8";
        for (variables, expected) in [
            (String::new(), None),
            ("PMI_RANK=0 PMI_SIZE=1 PMIX_RANK=0".into(), None),
            ("SLURM_PROCID=0".into(), None),
            ("PALS_RANKID=2".into(), Some((2, None))),
            (step.into(), Some((3, Some(8)))),
            (format!("{step} terminal=1 PMIX_RANK=3"), None),
            (format!("{step} terminal=1 PMI_RANK=3 PMI_SIZE=8"), None),
            (
                format!("{step} terminal=1 OMPI_COMM_WORLD_RANK=3 OMPI_COMM_WORLD_SIZE=8"),
                Some((3, Some(8))),
            ),
        ] {
            let number = |name: &str| {
                variables
                    .split(' ')
                    .find_map(|it| it.strip_prefix(name)?.strip_prefix('=')?.parse().ok())
            };
            let found = Launcher::from(number, || number("terminal").is_some());
            assert_eq!(found, expected.map(|(rank, size)| Launcher { rank, size }), "{variables}");
        }
    }
}
