package tailorprof.flink;

import java.util.Arrays;
import java.util.function.BiFunction;
import java.util.regex.Pattern;
import tailorprof.agent.Failsafe;

/** The methods of Flink that call us. None of them runs for each record. */
public enum Hook {
  TRANSLATE("ExecNodeBase", "translateToPlan", Planning::enterNode, Planning::leave),
  FUSE("ExecNodeBase", "translateToFusionCodegenSpec", Planning::enterNode, Planning::leaveFusedNode),
  PRODUCE("\\w+FusionCodegenSpec", "do(Process|EndInput)(Produce|Consume)", Planning::enterSpec, Planning::leave),
  EXPRESSION("ExprCodeGenerator", "generateExpression|visitCall|visitInputRef|visitLocalRef",
      Planning::enterExpression, Planning::leave),
  NAME("CodeGenUtils\\$", "newNames?", null, Planning::noteNames),
  GENERATED("GeneratedClass", "<init>", null, Planning::noteClass),
  COMPILED("CompileUtils", "compile", null, Compiling::noteClass),
  TASK("Task", "run", Tasks::begin, Tasks::end),
  HELPER("SplitFetcher|SourceStreamTask\\$LegacySourceFunctionThread", "run", Tasks::beginHelping, Tasks::end),
  OPERATOR("StreamOperatorFactoryUtil", "createOperator", null, Tasks::noteOperator),
  CHAINED("OperatorChain", "wrapOperatorIntoOutput", Tasks::noteChained, null),
  ENTRY("RecordProcessorUtils", "getRecordProcessor", null, Tasks::markEntry),
  SNAPSHOT("RegularOperatorChain", "checkpointStreamOperator", Tasks::beginSnapshot, Tasks::noteSnapshot),
  UPLOAD("OperatorSnapshotFinalizer", "<init>|create", Tasks::beginUpload, null),
  UPLOADED("AsyncCheckpointRunnable", "run", null, Tasks::end),
  SUSPENDED("GaugePeriodTimer", "<init>", null, Tasks::noteSuspension);

  /** Takes a method's result and its {@link Call#values}, and gives the result to go on with. */
  public static final BiFunction<Object, Object, Object> DISPATCH = (result, values) -> {
    Call call = new Call((Object[]) values, result);
    Failsafe.run(() -> {
      Recording.open();
      Hook hook = valueOf((String) call.values[0]);
      (call.values[1] == null ? hook.onEntry : hook.onExit).accept(call);
    });
    return call.result;
  };

  /** Stands in for Janino's {@code cook}. */
  public static final BiFunction<Object, Object, Object> COOK = Compiling::cook;

  final Step onEntry;
  final Step onExit;
  private final Pattern classes;
  private final Pattern methods;

  Hook(String classes, String methods, Step onEntry, Step onExit) {
    this.classes = Pattern.compile(classes);
    this.methods = Pattern.compile(methods);
    this.onEntry = onEntry;
    this.onExit = onExit;
  }

  interface Step {
    void accept(Call call) throws Exception;
  }

  /** One call of a hooked method. */
  static final class Call {
    static final int SELF = 2;

    /** The hook's name, anything if the method is about to return, {@code this}, and the arguments that are objects. */
    private final Object[] values;
    Object result;

    Call(Object[] values, Object result) {
      this.values = values;
      this.result = result;
    }

    Object self() {
      return values[SELF];
    }

    Object argument(int index) {
      return values[SELF + 1 + index];
    }
  }

  static boolean isIn(String className) {
    return Arrays.stream(values()).anyMatch(hook -> hook.fits(className));
  }

  /** Only the wall clock needs to know why a task waits, and tasks wait often. */
  boolean fits(String className) {
    String simpleName = className.substring(className.lastIndexOf('/') + 1);
    return classes.matcher(simpleName).matches() && (this != SUSPENDED || Recording.hasWallClock());
  }

  boolean fits(String className, String method) {
    return fits(className) && methods.matcher(method).matches();
  }
}
