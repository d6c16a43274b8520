import { describeConformance } from "../testing/conformance";
import { openStore, usePrefixes } from "./testing/cluster";

const newPrefix = usePrefixes();

describeConformance("Spoor's own indices", () => openStore(newPrefix(), { writable: true }));
