//! A morning at a clinic with one doctor: book, see someone moved, reopen, query.

use reslot::{Booking, Database, Settings};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let directory = tempfile::tempdir()?;
    let path = directory.path().join("clinic");

    // Slots are hours here. Each client says when they are free.
    let clinic = Database::create(&path, Settings::new(["Dr Ana"]))?;
    for (client, free) in [("alice", 9..12), ("bob", 9..11), ("carol", 9..10), ("dave", 9..11)] {
        println!("{client} is free from {}:00 to {}:00", free.start, free.end);
        match clinic.book(Booking::new(client, free))? {
            Ok(receipt) => {
                if let Some(seat) = receipt.placed {
                    println!("  booked with {} at {}:00", seat.resource, seat.start);
                }
                for moved in receipt.moves {
                    println!(
                        "  {} moves from {}:00 to {}:00",
                        moved.id, moved.from.start, moved.to.start
                    );
                }
            }
            Err(refusal) => {
                println!("  refused: {refusal}");
                for seat in refusal.alternatives {
                    println!("  {}:00 would work", seat.start);
                }
            }
        }
    }
    clinic.close()?;

    println!("\nAfter reopening:");
    for appointment in Database::open(&path)?.list(9..12)? {
        if let Some(seat) = appointment.seat {
            println!("  {:>2}:00  {}  {}", seat.start, seat.resource, appointment.id);
        }
    }
    Ok(())
}
