using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>
/// Runs a script for one request at once when it is idle, and otherwise for all that came during its last call together.
/// Most of a call's cost is the same for one request as for many.
/// </summary>
/// <param name="run">Takes pairs of id and value, and gives a result for each pair.</param>
internal sealed class ScriptBatcher(Func<RedisValue[], ValueTask<RedisResult>> run)
{
    /// <summary>Redis does nothing else while a script runs.</summary>
    private const int MaxBatch = 100;

    private readonly Queue<Waiter> _waiting = new();
    private bool _isBusy;

    public ValueTask<RedisResult> RunAsync(string id, byte[] value)
    {
        lock (_waiting)
        {
            if (_isBusy)
            {
                var waiter = new Waiter(id, value);
                _waiting.Enqueue(waiter);
                return new(waiter.Task);
            }

            _isBusy = true;
        }

        return RunAloneAsync(id, value);
    }

    private async ValueTask<RedisResult> RunAloneAsync(string id, byte[] value)
    {
        try
        {
            var results = await run([id, value]);
            _ = RunWaitingAsync(null);
            return results[0];
        }
        catch (Exception failure)
        {
            _ = RunWaitingAsync(failure);
            throw;
        }
    }

    /// <summary>Those who waited behind a failed call share its failure, so that nobody sits through two timeouts.</summary>
    private async Task RunWaitingAsync(Exception? failure)
    {
        while (TakeBatch() is { Length: > 0 } batch)
        {
            RedisResult? results = null;
            try
            {
                results = failure is null ? await run(ArgumentsOf(batch)) : null;
            }
            catch (Exception cause)
            {
                failure = cause;
            }

            for (var index = 0; index < batch.Length; index++)
            {
                _ = results is null
                    ? batch[index].TrySetException(failure!)
                    : batch[index].TrySetResult(results[index]);
            }
        }
    }

    private static RedisValue[] ArgumentsOf(Waiter[] batch)
    {
        var arguments = new RedisValue[batch.Length * 2];
        for (var index = 0; index < batch.Length; index++)
        {
            arguments[index * 2] = batch[index].Id;
            arguments[(index * 2) + 1] = batch[index].Value;
        }

        return arguments;
    }

    private Waiter[] TakeBatch()
    {
        lock (_waiting)
        {
            _isBusy = _waiting.Count > 0;
            var batch = _isBusy ? new Waiter[Math.Min(_waiting.Count, MaxBatch)] : [];
            for (var index = 0; index < batch.Length; index++)
            {
                batch[index] = _waiting.Dequeue();
            }

            return batch;
        }
    }

    private sealed class Waiter(string id, byte[] value)
        : TaskCompletionSource<RedisResult>(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public string Id => id;

        public byte[] Value => value;
    }
}
