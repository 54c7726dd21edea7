namespace Minter.Ledger.Sql;

/// <summary>Rows on their way to the database. They are written in batches, in order, and stay queued until a write succeeds.</summary>
internal sealed class WriteQueue<T>(Func<IReadOnlyList<T>, Task> write, int capacity)
{
    private readonly AsyncLock _writing = new();
    private readonly List<T> _rows = [];

    public int Count => _rows.Count;

    /// <summary>Read it before the database, so that a row is found in one of the two.</summary>
    public List<T> Unwritten(Predicate<T> isWanted)
    {
        lock (_rows)
        {
            return _rows.FindAll(isWanted);
        }
    }

    public bool TryAdd(T row)
    {
        lock (_rows)
        {
            var fits = _rows.Count < capacity;
            if (fits)
            {
                _rows.Add(row);
            }

            return fits;
        }
    }

    /// <summary>Returns once every row added before the call is written.</summary>
    public async Task FlushAsync()
    {
        using var locked = await _writing.EnterForDatabaseAsync();
        T[] batch;
        lock (_rows)
        {
            batch = [.. _rows];
        }

        if (batch.Length > 0)
        {
            await write(batch);
            lock (_rows)
            {
                _rows.RemoveRange(0, batch.Length);
            }
        }
    }
}
