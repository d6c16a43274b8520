export { groupBy, sumOf } from "@/lib/event/collections";
