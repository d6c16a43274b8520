import fc from "fast-check";

// A fixed seed makes the property tests pass or fail the same way on every run.
fc.configureGlobal({ seed: Number(process.env.SPOOR_TEST_SEED ?? 831_384_633) });
