import { describeConformance } from "../testing/conformance";
import { openEmbeddedStore } from "./open";

describeConformance("embedded store", () => openEmbeddedStore());
