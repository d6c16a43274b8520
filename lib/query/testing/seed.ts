import fc from "fast-check";

// So that a commit passes or fails the same way each time.
fc.configureGlobal({ seed: Number(process.env.SPOOR_TEST_SEED ?? 831_384_633) });
