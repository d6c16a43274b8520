export * from "@/testing/proxy.mjs";
