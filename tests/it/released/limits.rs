//! The limits, which may rise but never fall.

use reslot::limits;

const _: () = {
    assert!(limits::NAME_BYTES >= 255_usize);
    assert!(limits::NOTE_BYTES >= 16_384_usize);
    assert!(limits::WINDOWS >= 1_000_usize);
    assert!(limits::RESOURCES >= 65_535_usize);
    assert!(limits::LENGTH >= 100_000_000_u64);
    assert!(limits::APPOINTMENTS >= 2_000_000_000_usize);
    assert!(limits::TRANSACTION_REQUESTS >= 10_000_usize);
    assert!(limits::TRANSACTION_BYTES >= 268_435_456_usize);
    assert!(limits::LINE_BYTES >= 1_048_576_usize);
    assert!(limits::HOURS_BYTES >= 4_096_usize);
    assert!(limits::CLIENTS >= 1_000_usize);
    assert!(limits::ALSO >= 7_usize);
    assert!(limits::PLACES >= 1_000_000_u32);
    assert!(limits::OCCURRENCES >= 1_000_usize);
    assert!(limits::CLOSURES >= 1_000_000_usize);
    assert!(limits::WORKBOOK_BYTES >= 67_108_864_usize);
    assert!(limits::UNPACKED_BYTES >= 268_435_456_usize);
    assert!(limits::CALENDAR_BYTES >= 67_108_864_usize);
    assert!(limits::CALENDAR_OCCURRENCES >= 500_000_usize);
    assert!(limits::CALENDAR_STEPS >= 10_000_000_u64);
    assert!(limits::HOLIDAYS >= 10_000_usize);
};
