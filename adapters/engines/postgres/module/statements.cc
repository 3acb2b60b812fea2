#include "statements.h"

#include "connection.h"
#include "description.h"
#include "sampler.h"

namespace {

struct Statement {
  uint64 plan;
  // A hash of the text that it was described from, literals and all.
  uint64 text;
  Runs sums;
  NodeRows* rows;
  int nodeCount;
  bool hasSums;
  Statement* nextWithSums;
};

// When the table is three quarters full it is emptied, so a backend's memory has a bound.
constexpr int kSlots = 8192;
Statement statements[kSlots];
int statementCount = 0;
Statement* withSums = nullptr;
uint32 lastSerial = 0;

Statement& slotOf(uint64 plan) {
  int slot = plan % kSlots;
  while (statements[slot].plan != 0 && statements[slot].plan != plan) slot = (slot + 1) % kSlots;
  return statements[slot];
}

bool isDigit(char letter) { return letter >= '0' && letter <= '9'; }

bool isInWord(char letter) { return letter >= 'A' || letter < 0 || isDigit(letter) || letter == '$'; }

// The same for texts that differ only in their numbers and quoted strings.
uint64 hashWithoutLiterals(StatementText text) {
  constexpr uint64 kPrime = 0x100000001b3;
  uint64 hash = 0;
  char before = ' ';
  for (const char *at = text.start, *end = at + text.length; at < end;) {
    const bool startsNumber = !isInWord(before) && (isDigit(*at) || (*at == '-' && at + 1 < end && isDigit(at[1])));
    before = *at++;
    if (startsNumber) {
      while (at < end && (isDigit(*at) || *at == '.')) at++;
      before = '0';
    } else if (before == '\'' || before == '"') {
      // An apostrophe in a quoted name starts no string.
      for (; at < end && *at != before; at++) hash = before == '"' ? (hash ^ *at) * kPrime : hash;
      at++;
    }
    hash = (hash ^ before) * kPrime;
  }
  return hash;
}

uint64 hashOf(StatementText text) {
  return hash_bytes_extended(reinterpret_cast<const unsigned char*>(text.start), text.length, 0);
}

void addRows(NodeRows* rows, const Run* run) {
  for (const Part* part = run->parts; part; part = part->nextInRun) {
    if (part->list != 0 || part->node < 0) continue;
    *rows = {static_cast<double>(part->node), rows->rows + rowsOf(part)};
    rows++;
  }
}

NodeRows* allocateRows(int nodeCount) { return static_cast<NodeRows*>(calloc(nodeCount + 1, sizeof(NodeRows))); }

void remember(uint64 plan, uint64 text, int nodeCount) {
  NodeRows* rows = allocateRows(nodeCount);
  if (!rows) return;
  undisturbed([&] {
    if (4 * statementCount > 3 * kSlots) forgetStatements();
    Statement& statement = slotOf(plan);
    free(statement.rows);
    statement.plan = plan;
    statement.text = text;
    statement.rows = rows;
    statement.nodeCount = nodeCount;
    statementCount++;
  });
}

void sendAlone(const Runs& runs, const Run* run) {
  const int nodeCount = run ? run->nodeCount : 0;
  NodeRows* rows = allocateRows(nodeCount);
  if (!rows) return;
  if (run) addRows(rows, run);
  tell(RecordType::kRuns, runs, rows, nodeCount * sizeof(NodeRows));
  free(rows);
}

}  // namespace

StatementText statementText(const char* source, const PlannedStmt* statement) {
  if (!source) return {"", 0};
  const int start = Max(statement->stmt_location, 0);
  // A length of 0 means the rest of the text.
  const size_t most = statement->stmt_location >= 0 && statement->stmt_len > 0 ? statement->stmt_len : MaxAllocSize;
  const int whole = strnlen(source, start + most);
  return start < whole ? StatementText{source + start, whole - start} : StatementText{source, whole};
}

uint64 hashOfSource(const char* source) { return source ? hashOf({source, static_cast<int>(strlen(source))}) | 1 : 1; }

void identify(Run* run, StatementText text, bool hasParameters, uint64 caller, const char* command) {
  const uint64 plan = hash_combine64(hash_combine64(hashWithoutLiterals(text), run->shape), MyDatabaseId);
  const uint64 exactText = hashOf(text);
  run->id.plan = hash_combine64(plan, caller) | 1;
  run->id.serial = ++lastSerial;
  const Statement& known = slotOf(run->id.plan);
  if (known.plan != 0) {
    run->literalsVary = hasParameters || known.text != exactText;
  } else if (describe(run, text, caller, command)) {
    remember(run->id.plan, exactText, run->nodeCount);
  }
}

void addRuns(const RunId& id, uint32 count, uint64 elapsed, const Run* run) {
  const Runs runs{id, monotonicNow(), elapsed, count, run && run->literalsVary};
  Statement& statement = slotOf(id.plan);
  if (id.isSingle || statement.plan == 0 || (run && run->nodeCount != statement.nodeCount)) return sendAlone(runs, run);
  undisturbed([&] {
    Runs& sums = statement.sums;
    if (!statement.hasSums) {
      sums = {{id.plan, id.start, 0, false}, 0, 0, 0, false};
      statement.hasSums = true;
      statement.nextWithSums = withSums;
      withSums = &statement;
    }
    sums.until = runs.until;
    sums.elapsed += elapsed;
    sums.count += count;
    sums.literalsVary |= runs.literalsVary;
    if (run) addRows(statement.rows, run);
  });
  sendSoon();
}

void announceLaunch(Run* run) {
  run->id.isSingle = true;
  tell(RecordType::kLaunch, RunOfText{run->id, hashOfSource(run->query->sourceText), monotonicNow()});
  sendNow();
}

void sendSums() {
  for (; withSums; withSums = withSums->nextWithSums) {
    const size_t size = withSums->nodeCount * sizeof(NodeRows);
    if (!recorder::append(RecordType::kRuns, &withSums->sums, sizeof(Runs), withSums->rows, size, false)) return;
    for (int node = 0; node < withSums->nodeCount; node++) withSums->rows[node].rows = 0;
    withSums->hasSums = false;
  }
}

void forgetStatements() {
  if (statementCount == 0) return;
  sendSums();
  for (Statement& statement : statements) {
    if (statement.plan == 0) continue;
    free(statement.rows);
    statement = {};
  }
  statementCount = 0;
  withSums = nullptr;
}
