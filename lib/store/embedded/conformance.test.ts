import { describeConformance } from "../testing/conformance";
import { openEmbeddedStore } from "./open";

describeConformance("embedded store", () => openEmbeddedStore());
describeConformance("embedded store, with summaries", () => openEmbeddedStore({ summaryStep: 3 }));
