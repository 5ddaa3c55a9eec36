//! Who fills out the sample company's forms, and what they find.

/// The forms of this many days, up to today, go through the API.
pub const RECENT_DAYS: usize = 4;
/// Each member of the crew, their supervisor and their job.
pub const CREW: [(&str, &str, usize); 7] = [
    ("Luis", "Tom", 0),
    ("Noor", "Tom", 0),
    ("Rene", "Tom", 0),
    ("Joana", "Aisha", 1),
    ("Caleb", "Priya", 2),
    ("Mina", "Priya", 2),
    ("Owen", "Walter", 3),
];
pub const FINDINGS: [(&str, &str); 5] = [
    ("Good", "Fluids and tracks in order"),
    ("Good", "Greased, no leaks"),
    ("Needs service", "Hydraulic hose is chafed"),
    ("Good", "Backup alarm tested"),
    ("Out of service", "Cracked windshield; tagged out"),
];
