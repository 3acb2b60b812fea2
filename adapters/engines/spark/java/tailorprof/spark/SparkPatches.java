package tailorprof.spark;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.xbean.asm9.ClassReader;
import org.apache.xbean.asm9.ClassVisitor;
import org.apache.xbean.asm9.ClassWriter;
import org.apache.xbean.asm9.MethodVisitor;
import org.apache.xbean.asm9.Opcodes;
import tailorprof.agent.Failsafe;

/** Where Spark's classes call {@link Hooks}. */
final class SparkPatches {
  static final String JANINO = "org/codehaus/janino/ClassBodyEvaluator";

  private static final String EXECUTION = "org/apache/spark/sql/execution/";
  private static final String CONTEXT = "org/apache/spark/SparkContext";
  private static final String CATALYST = "org/apache/spark/sql/catalyst/";
  private static final String CODEGEN = CATALYST + "expressions/codegen/";
  private static final String OBJECT = "java/lang/Object";
  private static final String STRING = "java/lang/String";

  private static final List<Patch> PATCHES = Arrays.asList(
      new Patch(CONTEXT, "<init>", 1)
          .afterCall("clone", "/SparkConf;", replaceTop("configure", "org/apache/spark/SparkConf")),
      new Patch(CONTEXT, "setLocalProperty", 2).onEntry(tell("setProperty", 1, 2)),
      new Patch(CONTEXT, "setLocalProperties", 1).onEntry(tell("setProperties", 1)),
      new Patch(CATALYST + "QueryPlanningTracker", "measurePhase", 2)
          .onEntry(tell("beginPhase", 1))
          .onAnyExit(tell("endPhase")),
      new Patch(EXECUTION + "datasources/DataSource", "resolveRelation", Patch.ANY_ARITY)
          .onEntry(tell("beginResolving"))
          .onAnyExit(tell("endPhase")),
      new Patch("org/apache/spark/scheduler/Task", "run", Patch.ANY_ARITY)
          .afterCall("setTaskContext", ")V", tell("beginTask"))
          .onAnyExit(tell("endTask")),
      new Patch("org/apache/spark/api/python/PythonUtils$", "sparkPythonPath", 0)
          .onReturn(replaceTop("pythonPath", STRING)),
      new Patch(EXECUTION + "SparkPlan", "executeQuery", 1)
          .onEntry(tell("executing", 0))
          .onReturn(replaceTop("executed", OBJECT, 0)),
      new Patch(CATALYST + "expressions/BindReferences$", "bindReference", 3)
          .onReturn(replaceTop("bound", CATALYST + "expressions/Expression", 1)),
      new Patch(CATALYST + "expressions/Expression", "freshCopyIfContainsStatefulExpression", 0)
          .onReturn(replaceTop("copied", CATALYST + "expressions/Expression", 0)),
      new Patch(CATALYST + "expressions/Expression", "genCode", 1)
          .onEntry(tell("beginExpression", 0, 1))
          .onReturn(replaceTop("endExpression", CODEGEN + "ExprCode", 1)),
      new Patch(EXECUTION + "CodegenSupport", "produce", 2)
          .onEntry(tell("beginProduce", 0, 1))
          .onReturn(replaceTop("endRegion", STRING, 1)),
      new Patch(EXECUTION + "CodegenSupport", "consume", 3)
          .onEntry(tell("beginConsume", 0, 1, 2))
          .onReturn(replaceTop("endRegion", STRING, 1)),
      new Patch(EXECUTION + "WholeStageCodegenExec", "doCodeGen", 0)
          .onReturn(replaceTop("generated", "scala/Tuple2", 0)),
      new Patch(CODEGEN + "CodegenContext", "addNewFunctionToClass", 3)
          .onEntry(replaceArgument("markMember", STRING, 2, 0)),
      new Patch(CODEGEN + "CodegenContext", "addInnerClass", 1).onEntry(replaceArgument("markMember", STRING, 1, 0)),
      new Patch(CODEGEN + "Block", "length", 0).onReturn(SparkPatches::discountMarkers),
      new Patch(CODEGEN + "CodeFormatter$", "stripExtraNewLinesAndComments", 1)
          .onEntry(replaceArgument("withoutMarkers", STRING, 1)),
      new Patch(CODEGEN + "CodeGenerator$", "compile", 1)
          .onEntry(replaceArgument("compiling", CODEGEN + "CodeAndComment", 1)),
      new Patch(JANINO, "cook", 2).onEntry(SparkPatches::askForLines));

  static final Set<String> CLASSES = PATCHES.stream().map(patch -> patch.className).collect(Collectors.toSet());

  private SparkPatches() {}

  static byte[] read(String className) throws IOException {
    try (InputStream input = ClassReader.class.getResourceAsStream("/" + className + ".class")) {
      if (input == null) {
        throw new Failsafe.Obstacle("this version of Spark has no class " + className.replace('/', '.'));
      }
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      byte[] buffer = new byte[1 << 16];
      for (int count = input.read(buffer); count >= 0; count = input.read(buffer)) {
        bytes.write(buffer, 0, count);
      }
      return bytes.toByteArray();
    }
  }

  static byte[] apply(String className, byte[] bytes) {
    List<Patch> wanted = PATCHES.stream().filter(p -> p.className.equals(className)).collect(Collectors.toList());
    List<Patch> missing = new ArrayList<>(wanted);
    ClassReader reader = new ClassReader(bytes);
    ClassWriter writer = new ClassWriter(reader, ClassWriter.COMPUTE_MAXS);
    reader.accept(new ClassVisitor(Opcodes.ASM9, writer) {
      @Override
      public MethodVisitor visitMethod(int access, String name, String type, String signature, String[] thrown) {
        MethodVisitor method = super.visitMethod(access, name, type, signature, thrown);
        for (Patch patch : wanted) {
          if (patch.fits(access, name, type)) {
            return patch.visitor(method, () -> missing.remove(patch));
          }
        }
        return method;
      }
    }, 0);
    if (!missing.isEmpty()) {
      String hook = className.substring(className.lastIndexOf('/') + 1) + "." + missing.get(0).method;
      throw new Failsafe.Obstacle("this version of Spark lacks the hook " + hook);
    }
    return writer.toByteArray();
  }

  private static void callHook(MethodVisitor code, String hook, String top, int... variables) {
    StringBuilder type = new StringBuilder("(").append("V".equals(top) ? "" : top);
    for (int variable : variables) {
      code.visitVarInsn(Opcodes.ALOAD, variable);
      type.append('L').append(OBJECT).append(';');
    }
    code.visitMethodInsn(Opcodes.INVOKESTATIC, "tailorprof/spark/Hooks", hook, type + ")" + top, false);
  }

  private static Consumer<MethodVisitor> tell(String hook, int... variables) {
    return code -> callHook(code, hook, "V", variables);
  }

  /** Passes the value on top of the stack through a hook. */
  private static Consumer<MethodVisitor> replaceTop(String hook, String type, int... variables) {
    return code -> callHook(code, hook, "L" + type + ";", variables);
  }

  private static Consumer<MethodVisitor> replaceArgument(String hook, String type, int variable, int... others) {
    return code -> {
      code.visitVarInsn(Opcodes.ALOAD, variable);
      replaceTop(hook, type, others).accept(code);
      code.visitVarInsn(Opcodes.ASTORE, variable);
    };
  }

  private static void discountMarkers(MethodVisitor code) {
    callHook(code, "lengthWithoutMarkers", "I", 0);
  }

  /** Calls no hook, so it also works on an executor that cannot load the agent. */
  private static void askForLines(MethodVisitor code) {
    code.visitVarInsn(Opcodes.ALOAD, 0);
    code.visitInsn(Opcodes.ICONST_1);
    code.visitInsn(Opcodes.ICONST_1);
    code.visitInsn(Opcodes.ICONST_0);
    code.visitMethodInsn(Opcodes.INVOKEVIRTUAL, JANINO, "setDebuggingInformation", "(ZZZ)V", false);
  }
}
