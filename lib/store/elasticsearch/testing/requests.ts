export * from "@/testing/cluster.mjs";
