//! What the bindings' own tests cannot reach: a panic, and each language's spelling side by side.

use reslot::{Booking, Op};

use crate::{Arguments, Fault, Handle, Host, Mode, Value};

fn arguments<const N: usize>(host: Host, given: [(&str, Value); N]) -> Arguments {
    let mut arguments = Arguments::new(host);
    given.into_iter().for_each(|(name, value)| arguments.push(name, value));
    arguments
}

fn shop() -> Handle {
    Handle::in_memory(&arguments(Host::Python, [("resources", Value::Integer(1))])).unwrap()
}

fn book(host: Host, name: &str, value: Value) -> Result<reslot::Request, Fault> {
    let window = Value::List(vec![Value::Integer(9), Value::Integer(12)]);
    let given = [("id", Value::Text("al".into())), ("window", window), (name, value)];
    shop().request("book", &arguments(host, given))
}

#[test]
fn a_panic_in_a_commit_is_a_fault_and_the_handle_goes_on() {
    let shop = shop();
    let doomed =
        (0..2).map(|index| if index == 0 { Booking::new("al", 0..1) } else { panic!("oops") });
    let fault = shop.call(|database| Ok(database.batch(doomed)?)).unwrap_err();
    assert_eq!((fault.code, fault.message.ends_with("oops")), (Fault::INTERNAL, true));
    shop.submit(Booking::new("bo", 0..1).into(), Mode::Commit, &|| false).unwrap();
    assert_eq!(shop.seq().unwrap().0, 1);
}

#[test]
fn each_language_has_its_own_spelling_in_arguments_and_in_errors() {
    for (host, own, other) in
        [(Host::Python, "max_moves", "maxMoves"), (Host::JavaScript, "maxMoves", "max_moves")]
    {
        let request = book(host, own, Value::Integer(2));
        assert_eq!(request, Ok(Booking::new("al", 9..12).max_moves(2).into()));
        for (name, value, code) in [
            (other, Value::Integer(2), Fault::ARGUMENT),
            (own, Value::Float(2.5), Fault::ARGUMENT),
            (own, Value::Integer(-2), "invalid"),
        ] {
            let fault = book(host, name, value).unwrap_err();
            assert_eq!(
                (fault.code, fault.message.contains(&format!("`{name}`"))),
                (code, true),
                "{fault}"
            );
        }
    }
}

#[test]
fn only_python_takes_numbers_as_ids_one_client_and_groups_for_a_new_database() {
    let (seven, plain) = (Value::Integer(7), || Booking::new("al", 9..12));
    assert_eq!(book(Host::Python, "client", seven.clone()), Ok(plain().clients(["7"]).into()));
    for name in ["client", "key"] {
        assert!(book(Host::Python, name, seven.clone()).is_ok());
        assert_eq!(book(Host::JavaScript, name, seven.clone()).unwrap_err().code, Fault::ARGUMENT);
    }
    let groups = Value::Map(vec![("all".into(), Value::Text("1".into()))]);
    let given = [("resources", Value::Integer(1)), ("groups", groups)];
    let create = |host| Handle::in_memory(&arguments(host, given.clone()));
    assert_eq!(create(Host::Python).unwrap().groups().unwrap().len(), 1);
    assert_eq!(create(Host::JavaScript).err().unwrap().code, Fault::ARGUMENT);
}

#[test]
fn every_request_has_arguments_of_its_own() {
    for op in Op::ALL {
        let fault = shop().request(op.name(), &arguments(Host::Python, [("colour", Value::Null)]));
        assert!(!fault.unwrap_err().message.ends_with("it takes key, expect"), "{op}");
    }
}

#[test]
fn a_field_that_a_request_would_drop_is_a_fault_in_a_dictionary_and_as_a_keyword() {
    let (to, resources) = (("to", Value::Integer(9)), ("resources", Value::Text("1".into())));
    let object = [("op", Value::Text("purge".into())), to.clone(), resources.clone()];
    let fault = shop().submitted(&arguments(Host::Python, object)).unwrap_err();
    assert!(fault.message.contains("`resources`: this `purge` cannot take"), "{fault}");
    let fault = shop().request("purge", &arguments(Host::Python, [to, resources])).unwrap_err();
    assert!(fault.message.contains("has no argument `resources`"), "{fault}");
}
