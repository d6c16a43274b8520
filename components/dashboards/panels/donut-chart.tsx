"use client";
import { Pie, PieChart } from "recharts";

export default function DonutChart({ slices }: { slices: { value: number; color: string }[] }) {
  return (
    <PieChart
      responsive
      accessibilityLayer={false}
      className="size-full"
      margin={{ top: 0, right: 0, bottom: 0, left: 0 }}
    >
      <Pie
        data={slices.map(({ value, color }) => ({ value, fill: color }))}
        dataKey="value"
        innerRadius="62%"
        outerRadius="100%"
        startAngle={90}
        endAngle={-270}
        stroke="var(--surface)"
        strokeWidth={2}
        rootTabIndex={-1}
        isAnimationActive={false}
      />
    </PieChart>
  );
}
