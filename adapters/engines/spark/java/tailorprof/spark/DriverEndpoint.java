package tailorprof.spark;

import org.apache.spark.rpc.RpcCallContext;
import org.apache.spark.rpc.RpcEndpoint;
import org.apache.spark.rpc.RpcEnv;
import scala.Function1;
import scala.PartialFunction;
import scala.runtime.AbstractPartialFunction;
import scala.runtime.BoxedUnit;

/** Takes the executors' messages where Spark has no plug-in to give them to. */
final class DriverEndpoint implements RpcEndpoint {
  private final DriverSide driver;
  private final RpcEnv rpc;

  DriverEndpoint(DriverSide driver, RpcEnv rpc) {
    this.driver = driver;
    this.rpc = rpc;
  }

  @Override
  public RpcEnv rpcEnv() {
    return rpc;
  }

  @Override
  public PartialFunction<Object, BoxedUnit> receiveAndReply(RpcCallContext call) {
    return new AbstractPartialFunction<Object, BoxedUnit>() {
      @Override
      public boolean isDefinedAt(Object message) {
        return true;
      }

      @Override
      public <A, B> B applyOrElse(A message, Function1<A, B> otherwise) {
        call.reply(driver.receive(message));
        return null;
      }
    };
  }
}
