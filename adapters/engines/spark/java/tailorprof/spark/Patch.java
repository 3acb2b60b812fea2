package tailorprof.spark;

import java.util.function.Consumer;
import org.apache.xbean.asm9.Label;
import org.apache.xbean.asm9.MethodVisitor;
import org.apache.xbean.asm9.Opcodes;
import org.apache.xbean.asm9.Type;

/** Code to insert into one method. The method is found by name and arity, as Scala versions differ in types. */
final class Patch {
  static final int ANY_ARITY = -1;

  final String className;
  final String method;
  private final int arity;
  private Consumer<MethodVisitor> entry;
  private Consumer<MethodVisitor> exit;
  private Consumer<MethodVisitor> failure;
  private String callee;
  private String calleeResult;
  private Consumer<MethodVisitor> afterCallee;

  Patch(String className, String method, int arity) {
    this.className = className;
    this.method = method;
    this.arity = arity;
  }

  Patch onEntry(Consumer<MethodVisitor> code) {
    entry = code;
    return this;
  }

  Patch onReturn(Consumer<MethodVisitor> code) {
    exit = code;
    return this;
  }

  /** Also when the method throws. The code can use no variable. */
  Patch onAnyExit(Consumer<MethodVisitor> code) {
    failure = code;
    return onReturn(code);
  }

  /** After each call of a method with this name, whose descriptor ends in {@code result}. */
  Patch afterCall(String name, String result, Consumer<MethodVisitor> code) {
    callee = name;
    calleeResult = result;
    afterCallee = code;
    return this;
  }

  boolean fits(int access, String name, String type) {
    return method.equals(name) && (access & Opcodes.ACC_STATIC) == 0
        && (arity == ANY_ARITY || Type.getArgumentTypes(type).length == arity);
  }

  MethodVisitor visitor(MethodVisitor out, Runnable applied) {
    return new Inserter(out, applied);
  }

  /** The inserted code has no branches, so the method's stack map frames stay valid. */
  private final class Inserter extends MethodVisitor {
    private final Runnable applied;
    private final Label start = new Label();

    Inserter(MethodVisitor out, Runnable applied) {
      super(Opcodes.ASM9, out);
      this.applied = applied;
    }

    @Override
    public void visitCode() {
      super.visitCode();
      insert(entry);
      super.visitLabel(start);
    }

    @Override
    public void visitInsn(int opcode) {
      if (opcode == Opcodes.ARETURN || opcode == Opcodes.IRETURN) {
        insert(exit);
      }
      super.visitInsn(opcode);
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String type, boolean isInterface) {
      super.visitMethodInsn(opcode, owner, name, type, isInterface);
      if (name.equals(callee) && type.endsWith(calleeResult)) {
        insert(afterCallee);
      }
    }

    @Override
    public void visitMaxs(int stack, int locals) {
      if (failure != null) {
        Label handler = new Label();
        super.visitTryCatchBlock(start, handler, handler, null);
        super.visitLabel(handler);
        super.visitFrame(Opcodes.F_FULL, 0, null, 1, new Object[] {"java/lang/Throwable"});
        insert(failure);
        super.visitInsn(Opcodes.ATHROW);
      }
      super.visitMaxs(stack, locals);
    }

    private void insert(Consumer<MethodVisitor> code) {
      if (code != null) {
        code.accept(mv);
        applied.run();
      }
    }
  }
}
