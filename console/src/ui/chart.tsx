import { BarController, BarElement, CategoryScale, Chart as Canvas, Filler } from 'chart.js';
import { LinearScale, LineController, LineElement, PointElement, Tooltip } from 'chart.js';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import { count } from '../format.js';
import { useStore } from '../store.js';
import { theme } from '../theme.js';
import { Segments } from './form.js';
import { Card } from './layout.js';
import { Table } from './table.js';

Canvas.register(BarController, BarElement, LineController, LineElement, PointElement);
Canvas.register(CategoryScale, LinearScale, Filler, Tooltip);
Canvas.defaults.font.family = 'Inter, system-ui, sans-serif';

export interface Series {
  readonly name: string;
  readonly colour: 'blue' | 'teal' | 'amber' | 'red';
  readonly values: readonly (number | null)[];
}

interface ChartProps {
  readonly title: string;
  readonly lead?: string;
  readonly kind: 'bar' | 'line';
  /** What the labels are, such as `Day`. */
  readonly axis: string;
  readonly labels: readonly string[];
  readonly series: readonly Series[];
}

/** Every chart is also a table, for whoever cannot see it or wants the figures. */
export function Chart(props: ChartProps): ReactNode {
  const { title, lead, axis, labels, series } = props;
  const [view, setView] = useState<'chart' | 'table'>('chart');
  const views = { chart: 'Chart', table: 'Table' };
  return (
    <Card
      title={title}
      lead={lead}
      actions={<Segments label={`${title} as`} options={views} value={view} onChange={setView} />}
    >
      {view === 'chart' ? (
        <Drawing {...props} />
      ) : (
        <div className="chart-table">
          <Table
            label={title}
            rows={labels.map((_, index) => index)}
            keyOf={(index) => index}
            columns={[
              { name: axis, cell: (index) => labels[index] },
              ...series.map(({ name, values }) => ({
                name,
                kind: 'number' as const,
                cell: (index: number) => count(values[index]),
              })),
            ]}
          />
        </div>
      )}
    </Card>
  );
}

function Drawing({ title, kind, labels, series }: ChartProps): ReactNode {
  const element = useRef<HTMLCanvasElement>(null);
  const shade = useStore(theme);
  useEffect(() => {
    if (element.current === null) return;
    const chart = draw(element.current, { kind, labels, series });
    return () => chart.destroy();
    // By value, so that a poll that brings nothing new leaves the tooltip alone.
  }, [shade, kind, JSON.stringify([labels, series])]);
  return (
    <div className="chart">
      <div>
        <canvas ref={element} role="img" aria-label={`${title}. The table has the figures.`} />
      </div>
      <ul className="legend">
        {series.map(({ name, colour }) => (
          <li key={name}>
            <i style={{ background: `var(--${colour})` }} />
            {name}
          </li>
        ))}
      </ul>
    </div>
  );
}

function draw(
  canvas: HTMLCanvasElement,
  { kind, labels, series }: Pick<ChartProps, 'kind' | 'labels' | 'series'>,
): Canvas {
  // A canvas knows no variables, so the browser resolves each one.
  const resolve = (name: string): string => {
    canvas.style.color = `var(--${name})`;
    return getComputedStyle(canvas).color;
  };
  const stacked = kind === 'bar';
  const color = resolve('soft');
  const datasets = series.map(({ name, colour, values }) => {
    const solid = resolve(colour);
    const common = { label: name, data: [...values], borderColor: solid };
    if (stacked) return { ...common, backgroundColor: solid, borderRadius: 2, maxBarThickness: 28 };
    const backgroundColor = solid.replace(')', ', 0.08)');
    const pointRadius = values.length === 1 ? 3 : 0;
    return { ...common, backgroundColor, fill: true, borderWidth: 2, pointRadius };
  });
  return new Canvas(canvas, {
    type: kind,
    data: { labels: [...labels], datasets },
    options: {
      animation: false,
      maintainAspectRatio: false,
      locale: 'en',
      interaction: { mode: 'index', intersect: false },
      scales: {
        x: {
          stacked,
          grid: { display: false },
          border: { color: resolve('line') },
          ticks: { color, maxRotation: 0, maxTicksLimit: 7, autoSkipPadding: 16 },
        },
        y: {
          stacked,
          beginAtZero: true,
          grid: { color: resolve('line'), drawTicks: false },
          border: { display: false },
          ticks: { color, precision: 0, maxTicksLimit: 5, padding: 8 },
        },
      },
    },
  });
}
