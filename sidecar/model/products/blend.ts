// The blend weighs the signals: a softmax over the proposals, linear in their features. It is fitted on what a shop's
// own customers went on to buy, so their orders decide whether alike things sell together, or one of a kind.

/** The proposals of one question, and how much each of them was the right answer. */
export interface Example {
  readonly features: Float32Array;
  readonly wanted: Float32Array;
}

const MAX_STEPS = 12;
/** The fit ends when a step would gain less log-likelihood than this. */
const TOLERANCE = 0.5;

export function scoreOf(weights: ArrayLike<number>, features: Float32Array, proposal: number): number {
  let score = 0;
  for (let at = 0, from = proposal * weights.length; at < weights.length; at++)
    score += (weights[at] as number) * (features[from + at] as number);
  return score;
}

/**
 * The likeliest weights under a normal prior, by Newton's method. With few examples they stay near the prior.
 * @param firmness the prior's precision
 */
export function fitBlend(examples: readonly Example[], prior: readonly number[], firmness: number): number[] {
  let best = stateAt([...prior], examples, prior, firmness);
  for (let step = 0; step < MAX_STEPS; step++) {
    const { weights, loss, gradient, curvature } = best;
    const direction = solve(curvature, gradient);
    if (direction.reduce((sum, change, at) => sum + change * (gradient[at] as number), 0) < 2 * TOLERANCE)
      break;
    // A full step can overshoot while the weights are still far off.
    for (let length = 1; best.loss >= loss && length > 0.01; length /= 2) {
      const moved = weights.map((weight, at) => weight - length * (direction[at] as number));
      const next = stateAt(moved, examples, prior, firmness);
      if (next.loss < loss) best = next;
    }
    if (best.loss >= loss) break;
  }
  return best.weights;
}

interface State {
  readonly weights: number[];
  /** The negative logarithm of the weights' probability, with its first and second derivatives. */
  readonly loss: number;
  readonly gradient: Float64Array;
  /** A symmetric matrix by rows, of which only the lower triangle is filled. */
  readonly curvature: Float64Array;
}

function stateAt(
  weights: number[],
  examples: readonly Example[],
  prior: readonly number[],
  firmness: number,
): State {
  const size = weights.length;
  const gradient = Float64Array.from(weights, (weight, at) => firmness * (weight - (prior[at] as number)));
  const curvature = new Float64Array(size * size).map((_, at) => (at % (size + 1) === 0 ? firmness : 0));
  let loss = gradient.reduce((sum, slope) => sum + slope ** 2, 0) / (2 * firmness);
  const mean = new Float64Array(size);
  const addSquare = (vector: Float32Array | Float64Array, from: number, scale: number): void => {
    for (let row = 0; row < size; row++) {
      const factor = scale * (vector[from + row] as number);
      if (factor === 0) continue;
      for (let column = 0; column <= row; column++)
        (curvature[row * size + column] as number) += factor * (vector[from + column] as number);
    }
  };
  const odds = new Float64Array(examples.reduce((most, { wanted }) => Math.max(most, wanted.length), 0));
  for (const { features, wanted } of examples) {
    let [total, mass] = [0, 0];
    for (let at = 0; at < wanted.length; at++) {
      const score = scoreOf(weights, features, at);
      odds[at] = Math.exp(score);
      total += odds[at] as number;
      mass += wanted[at] as number;
      loss -= (wanted[at] as number) * score;
    }
    loss += mass * Math.log(total);
    mean.fill(0);
    for (let at = 0; at < wanted.length; at++) {
      const chance = (odds[at] as number) / total;
      for (let one = 0; one < size; one++) {
        const feature = features[at * size + one] as number;
        (mean[one] as number) += chance * feature;
        (gradient[one] as number) += (mass * chance - (wanted[at] as number)) * feature;
      }
      addSquare(features, at * size, mass * chance);
    }
    addSquare(mean, 0, -mass);
  }
  return { weights, loss, gradient, curvature };
}

/** Solves a positive definite system by Cholesky's decomposition. */
function solve(matrix: Float64Array, target: Float64Array): Float64Array {
  const size = target.length;
  const [lower, solution] = [matrix.slice(), target.slice()];
  const cell = (row: number, column: number): number => lower[row * size + column] as number;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      let rest = cell(row, column);
      for (let at = 0; at < column; at++) rest -= cell(row, at) * cell(column, at);
      lower[row * size + column] = row === column ? Math.sqrt(rest) : rest / cell(column, column);
    }
    for (let at = 0; at < row; at++) (solution[row] as number) -= cell(row, at) * (solution[at] as number);
    (solution[row] as number) /= cell(row, row);
  }
  for (let row = size - 1; row >= 0; row--) {
    for (let at = row + 1; at < size; at++)
      (solution[row] as number) -= cell(at, row) * (solution[at] as number);
    (solution[row] as number) /= cell(row, row);
  }
  return solution;
}
