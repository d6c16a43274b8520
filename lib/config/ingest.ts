import { onOrOff, setting } from "./setting";

export const INGEST_SETTINGS = {
  follow: setting(onOrOff().default(false), { flag: "", help: "keep reading as the files grow" }),
};
