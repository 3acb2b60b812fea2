package tailorprof.flink;

import org.apache.flink.shaded.asm9.org.objectweb.asm.ClassReader;
import org.apache.flink.shaded.asm9.org.objectweb.asm.ClassVisitor;
import org.apache.flink.shaded.asm9.org.objectweb.asm.ClassWriter;
import org.apache.flink.shaded.asm9.org.objectweb.asm.MethodVisitor;
import org.apache.flink.shaded.asm9.org.objectweb.asm.Opcodes;
import org.apache.flink.shaded.asm9.org.objectweb.asm.Type;

/** Puts the hooks into a method. The added code has no branches, so the method's stack map frames stay valid. */
final class Patcher extends MethodVisitor implements Opcodes {
  private static final String OBJECT = "java/lang/Object";
  private static final String FUNCTION = "java/util/function/BiFunction";

  private final Hook hook;
  private final boolean isStatic;
  private final boolean isConstructor;
  private final Type type;

  private Patcher(MethodVisitor out, Hook hook, int access, String name, String descriptor) {
    super(ASM9, out);
    this.hook = hook;
    isStatic = (access & ACC_STATIC) != 0;
    isConstructor = "<init>".equals(name);
    type = Type.getMethodType(descriptor);
  }

  static byte[] patch(String className, byte[] bytes) {
    ClassReader reader = new ClassReader(bytes);
    ClassWriter writer = new ClassWriter(reader, ClassWriter.COMPUTE_MAXS);
    reader.accept(new ClassVisitor(ASM9, writer) {
      @Override
      public MethodVisitor visitMethod(int access, String name, String descriptor, String generic, String[] thrown) {
        MethodVisitor out = super.visitMethod(access, name, descriptor, generic, thrown);
        for (Hook hook : Hook.values()) {
          if (hook.fits(className, name) && (access & ACC_BRIDGE) == 0) {
            return new Patcher(out, hook, access, name, descriptor);
          }
        }
        return Hook.COMPILED.fits(className) ? new Patcher(out, null, access, name, descriptor) : out;
      }
    }, 0);
    return writer.toByteArray();
  }

  @Override
  public void visitCode() {
    super.visitCode();
    if (hook != null && hook.onEntry != null) {
      mv.visitInsn(ACONST_NULL);
      dispatch(false);
      mv.visitInsn(POP);
    }
  }

  @Override
  public void visitInsn(int opcode) {
    if (hook != null && hook.onExit != null && opcode == ARETURN) {
      dispatch(true);
      mv.visitTypeInsn(CHECKCAST, type.getReturnType().getInternalName());
    } else if (hook != null && hook.onExit != null && opcode == RETURN) {
      mv.visitInsn(ACONST_NULL);
      dispatch(true);
      mv.visitInsn(POP);
    }
    super.visitInsn(opcode);
  }

  @Override
  public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
    if (!owner.endsWith("/SimpleCompiler") || !"cook(Ljava/lang/String;)V".equals(name + descriptor)) {
      super.visitMethodInsn(opcode, owner, name, descriptor, isInterface);
      return;
    }
    pushFunction("COOK");
    mv.visitInsn(DUP_X2);
    mv.visitInsn(POP);
    apply();
    mv.visitInsn(POP);
  }

  /** Replaces the result on the stack. */
  private void dispatch(boolean isExit) {
    Type[] arguments = type.getArgumentTypes();
    pushFunction("DISPATCH");
    mv.visitInsn(SWAP);
    mv.visitLdcInsn(Hook.Call.SELF + 1 + arguments.length);
    mv.visitTypeInsn(ANEWARRAY, OBJECT);
    store(0, () -> mv.visitLdcInsn(hook.name()));
    if (isExit) {
      store(1, () -> mv.visitLdcInsn("exit"));
    }
    if (!isStatic && (isExit || !isConstructor)) {
      store(Hook.Call.SELF, () -> mv.visitVarInsn(ALOAD, 0));
    }
    for (int index = 0, next = isStatic ? 0 : 1; index < arguments.length; next += arguments[index++].getSize()) {
      int slot = next;
      if (arguments[index].getSort() == Type.OBJECT) {
        store(Hook.Call.SELF + 1 + index, () -> mv.visitVarInsn(ALOAD, slot));
      }
    }
    apply();
  }

  private void store(int index, Runnable pushValue) {
    mv.visitInsn(DUP);
    mv.visitLdcInsn(index);
    pushValue.run();
    mv.visitInsn(AASTORE);
  }

  /** By reflection, since the planner's class loader cannot see our classes. */
  private void pushFunction(String field) {
    mv.visitMethodInsn(
        INVOKESTATIC, "java/lang/ClassLoader", "getSystemClassLoader", "()Ljava/lang/ClassLoader;", false);
    mv.visitLdcInsn(Hook.class.getName());
    invoke("java/lang/ClassLoader", "loadClass", "(Ljava/lang/String;)Ljava/lang/Class;");
    mv.visitLdcInsn(field);
    invoke("java/lang/Class", "getField", "(Ljava/lang/String;)Ljava/lang/reflect/Field;");
    mv.visitInsn(ACONST_NULL);
    invoke("java/lang/reflect/Field", "get", "(Ljava/lang/Object;)Ljava/lang/Object;");
  }

  private void invoke(String owner, String name, String descriptor) {
    mv.visitMethodInsn(INVOKEVIRTUAL, owner, name, descriptor, false);
  }

  private void apply() {
    mv.visitMethodInsn(INVOKEINTERFACE, FUNCTION, "apply", "(L" + OBJECT + ";L" + OBJECT + ";)L" + OBJECT + ";", true);
  }
}
