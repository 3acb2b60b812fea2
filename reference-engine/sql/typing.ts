import { strayCells, typeName, type SqlType } from '../data/table.js';
import { convert, EvaluationError } from '../plan/conversions.js';
import { cast, compare, constant, isNullConstant } from '../plan/expression-tree.js';
import type { ArithmeticOperator, ComparisonOperator, Expression } from '../plan/expression.js';
import * as types from '../plan/types.js';
import { isNumeric, maxPrecision, precisionOf, scaleOf } from '../plan/types.js';

/** Operands that do not suit their operator. The binder adds the position. */
export class TypingError extends Error {
  /** If one of the types is a column's that became text because of a cell, that cell is named. */
  constructor(message: string, ...types: SqlType[]) {
    super([message, ...types.flatMap((type) => strayCells.get(type) ?? [])].join(' '));
  }
}

/** The widest decimal that fits 64 bits. Arithmetic on such decimals stays within it, as it does in DuckDB. */
const narrowPrecision = 18;

function isTextLiteral(expression: Expression): boolean {
  return expression.kind === 'constant' && typeof expression.value === 'string';
}

/** Casts a literal at once, so that an invalid one is reported with its position. */
export function castExplicitly(operand: Expression, type: SqlType): Expression {
  if (isNullConstant(operand)) return constant(type, null);
  const kinds = [operand.type.kind, type.kind];
  if (kinds[0] !== kinds[1] && kinds.includes('date') && !kinds.includes('text')) {
    throw new TypingError(`There is no cast from ${typeName(operand.type)} to ${typeName(type)}.`);
  }
  if (operand.kind !== 'constant' || typeof operand.value !== 'string' || type.kind === 'text') {
    return cast(operand, type);
  }
  try {
    return constant(type, convert(operand.value, operand.type, type));
  } catch (error) {
    if (!(error instanceof EvaluationError)) throw error;
    throw new TypingError(`'${operand.value.slice(0, 80)}' is not a valid ${typeName(type)}.`);
  }
}

/** Converts an operand to the type that its place needs, if no cast has to be written for that. */
export function expect(operand: Expression, type: SqlType, place: string): Expression {
  const isImplicit =
    operand.type.kind === type.kind ||
    isNullConstant(operand) ||
    isTextLiteral(operand) ||
    types.isWidening(operand.type, type) ||
    (type.kind === 'boolean' && isNumeric(operand.type));
  if (!isImplicit)
    throw new TypingError(`${place} must be ${typeName(type)}, not ${typeName(operand.type)}.`, operand.type);
  return castExplicitly(operand, type);
}

function commonOfTwo(a: SqlType, b: SqlType): SqlType {
  if (types.isSameType(a, b)) return a;
  if (!isNumeric(a) || !isNumeric(b)) {
    throw new TypingError(`The types ${typeName(a)} and ${typeName(b)} do not go together. Add a cast.`, a, b);
  }
  if (a.kind === 'double' || b.kind === 'double') return types.double;
  if (a.kind !== 'decimal' && b.kind !== 'decimal') return types.bigint;
  const scale = Math.max(scaleOf(a), scaleOf(b));
  const wholeDigits = Math.max(precisionOf(a) - scaleOf(a), precisionOf(b) - scaleOf(b));
  return types.decimal(Math.min(wholeDigits + scale, maxPrecision), scale);
}

/** NULL and quoted literals take the type of the other operands. */
export function commonType(operands: readonly Expression[]): SqlType {
  const valued = operands.filter((operand) => !isNullConstant(operand));
  const typed = valued.filter((operand) => !isTextLiteral(operand));
  if (typed.length > 0) return typed.map((operand) => operand.type).reduce(commonOfTwo);
  return (valued[0] ?? operands.find((operand) => operand.type.kind !== 'integer') ?? operands[0]).type;
}

export function unify(operands: readonly Expression[]): Expression[] {
  const type = commonType(operands);
  return operands.map((operand) => castExplicitly(operand, type));
}

/** Casts only if the stored values would differ. */
export function align(operand: Expression, type: SqlType): Expression {
  return types.isComparable(operand.type, type) ? operand : castExplicitly(operand, type);
}

export function comparison(operator: ComparisonOperator, left: Expression, right: Expression): Expression {
  const type = commonType([left, right]);
  return compare(operator, align(left, type), align(right, type));
}

export function arithmetic(operator: ArithmeticOperator, left: Expression, right: Expression): Expression {
  const build = (type: SqlType, a: Expression, b: Expression): Expression => ({
    kind: 'arithmetic',
    type,
    operator,
    operands: [a, b],
  });
  const signature = `${left.type.kind} ${operator} ${right.type.kind}`;
  if (signature === 'date - date') return build(types.bigint, left, right);
  if (signature === 'date + integer' || signature === 'date - integer') return build(types.date, left, right);
  if (signature === 'integer + date') return build(types.date, right, left);
  if (!isNumeric(left.type) || !isNumeric(right.type)) {
    throw new TypingError(
      `There is no operator ${typeName(left.type)} ${operator} ${typeName(right.type)}.`,
      left.type,
      right.type,
    );
  }
  const common = operator === '/' ? types.double : commonOfTwo(left.type, right.type);
  if (common.kind !== 'decimal') return build(common, cast(left, common), cast(right, common));

  const isNarrow = Math.max(precisionOf(left.type), precisionOf(right.type)) <= narrowPrecision;
  if (operator === '*') {
    const scale = scaleOf(left.type) + scaleOf(right.type);
    if (scale > maxPrecision) throw new TypingError(`The product has over ${maxPrecision} decimal places. Add a cast.`);
    const limit = isNarrow && scale < narrowPrecision ? narrowPrecision : maxPrecision;
    const type = types.decimal(Math.min(precisionOf(left.type) + precisionOf(right.type), limit), scale);
    const [a, b] = [left, right].map((each) => align(each, types.decimal(precisionOf(each.type), scaleOf(each.type))));
    return build(type, a, b);
  }
  const limit = isNarrow ? narrowPrecision : maxPrecision;
  const type = operator === '%' ? common : types.decimal(Math.min(common.precision + 1, limit), common.scale);
  return build(type, align(left, type), align(right, type));
}

export function numeric(operand: Expression, place: string): Expression {
  if (!isNumeric(operand.type))
    throw new TypingError(`${place} must be a number, not ${typeName(operand.type)}.`, operand.type);
  return operand;
}

/** Sums of exact numbers have room for every input. */
export function sumType(argument: SqlType): SqlType {
  return argument.kind === 'double' ? argument : types.decimal(maxPrecision, scaleOf(argument));
}
