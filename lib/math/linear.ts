// Dense linear algebra for the few parameters of a model. A matrix is an array of rows.
export type Vector = number[];
export type Matrix = number[][];

export function filled<T>(length: number, valueAt: (index: number) => T): T[] {
  const values: T[] = [];
  for (let index = 0; index < length; index++) values.push(valueAt(index));
  return values;
}

/** Many times quicker than Float64Array.from. */
export function numbersOf(length: number, valueAt: (index: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let index = 0; index < length; index++) values[index] = valueAt(index);
  return values;
}

export function mapValues<From, To>(
  table: Record<string, From>,
  convert: (value: From, name: string) => To,
): Record<string, To> {
  return Object.fromEntries(
    Object.entries(table).map(([name, value]) => [name, convert(value, name)]),
  );
}

/** Several times quicker than Array.from. */
export function toArray(values: Float64Array): number[] {
  const array = new Array<number>(values.length);
  for (let index = 0; index < values.length; index++) array[index] = values[index];
  return array;
}

export function isSameList(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  if (a === b) return true;
  for (let index = 0; index < a.length; index++) if (!Object.is(a[index], b[index])) return false;
  return a.length === b.length;
}

/** The values at ascending places, which are usually an unbroken run. */
export function valuesOn(column: Float64Array, places: readonly number[]): Float64Array {
  const { length } = places;
  if (places[length - 1] - places[0] === length - 1)
    return column.slice(places[0], places[0] + length);
  return numbersOf(length, (k) => column[places[k]]);
}

export function joined(first: Float64Array, second: Float64Array): Float64Array {
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

export function matrixOf(size: number, entry: (row: number, column: number) => number): Matrix {
  return filled(size, (row) => filled(size, (column) => entry(row, column)));
}

export function diagonal(values: Vector): Matrix {
  return matrixOf(values.length, (row, column) => (row === column ? values[row] : 0));
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  // A loop that sees every kind of array is several times slower, so long columns have their own.
  if (a instanceof Float64Array && b instanceof Float64Array)
    for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  else for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** a + factor b */
export function addScaled(a: Vector, factor: number, b: Vector): Vector {
  return a.map((value, i) => value + factor * b[i]);
}

export function apply(matrix: Matrix, vector: Vector): Vector {
  return matrix.map((row) => dot(row, vector));
}

export function transpose(matrix: Matrix): Matrix {
  return matrixOf(matrix.length, (row, column) => matrix[column][row]);
}

/** A A' */
export function gram(matrix: Matrix): Matrix {
  return matrixOf(matrix.length, (row, column) => dot(matrix[row], matrix[column]));
}

/** The lower factor. It holds NaN if the matrix is not positive definite. */
export function cholesky(matrix: Matrix): Matrix {
  const lower = matrix.map(() => toArray(new Float64Array(matrix.length)));
  for (let row = 0; row < matrix.length; row++) {
    for (let column = 0; column <= row; column++) {
      const [own, other] = [lower[row], lower[column]];
      let known = 0;
      for (let k = 0; k < column; k++) known += own[k] * other[k];
      const rest = matrix[row][column] - known;
      lower[row][column] = row === column ? Math.sqrt(rest) : rest / lower[column][column];
    }
  }
  return lower;
}

export function logDiagonal(triangular: Matrix): number {
  return triangular.reduce((sum, row, i) => sum + Math.log(row[i]), 0);
}

export function solveLower(lower: Matrix, vector: Vector): Vector {
  const solution = vector.map(() => 0);
  for (let i = 0; i < vector.length; i++) {
    solution[i] = (vector[i] - dot(lower[i], solution)) / lower[i][i];
  }
  return solution;
}

/** Solves L L' x = vector. */
export function solveCholesky(lower: Matrix, vector: Vector): Vector {
  const solution = solveLower(lower, vector);
  for (let i = vector.length - 1; i >= 0; i--) {
    for (let k = i + 1; k < vector.length; k++) solution[i] -= lower[k][i] * solution[k];
    solution[i] /= lower[i][i];
  }
  return solution;
}

/** Jacobi's method. Each row of `vectors` is an eigenvector. */
export function symmetricEigen(matrix: Matrix): { values: Vector; vectors: Matrix } {
  const [a, vectors] = [matrix, diagonal(matrix.map(() => 1))].map((rows) =>
    rows.map((row) => new Float64Array(row)),
  );
  const rotate = (first: Float64Array, second: Float64Array, cos: number, sin: number): void => {
    for (let k = 0; k < first.length; k++) {
      const kept = first[k];
      first[k] = cos * kept - sin * second[k];
      second[k] = sin * kept + cos * second[k];
    }
  };
  for (let sweep = 0, moved = true; moved && sweep < 30; sweep++) {
    moved = false;
    for (let p = 0; p < a.length; p++) {
      for (let q = p + 1; q < a.length; q++) {
        if (Math.abs(a[p][q]) <= 1e-9 * Math.sqrt(Math.abs(a[p][p] * a[q][q]))) continue;
        moved = true;
        const angle = Math.atan2(2 * a[p][q], a[q][q] - a[p][p]) / 2;
        const cos = Math.cos(angle);
        const sin = Math.sin(angle);
        rotate(a[p], a[q], cos, sin);
        for (let k = 0; k < a.length; k++) {
          const row = a[k];
          const kept = row[p];
          row[p] = cos * kept - sin * row[q];
          row[q] = sin * kept + cos * row[q];
        }
        rotate(vectors[p], vectors[q], cos, sin);
      }
    }
  }
  return { values: a.map((row, i) => row[i]), vectors: vectors.map(toArray) };
}
