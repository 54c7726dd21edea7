namespace Minter.Ledger.Holds;

/// <summary>The requests on this node that wait for one key's, group's or workshop's money, oldest first.</summary>
internal sealed class MoneyLine
{
    private readonly Lock _gate = new();
    private readonly LinkedList<Place> _places = [];
    private volatile Place? _first;

    public Place? First => _first;

    public int Length => _places.Count;

    public Place Join(long startedAt)
    {
        var place = new Place(this, startedAt);
        lock (_gate)
        {
            _places.AddLast(place.Node);
            _first = _places.First!.Value;
        }

        return place;
    }

    private void Leave(Place place)
    {
        lock (_gate)
        {
            _places.Remove(place.Node);
            _first = _places.First?.Value;
        }

        _first?.Wake();
    }

    /// <param name="startedAt">A timestamp of the <see cref="TimeProvider"/>.</param>
    public sealed class Place(MoneyLine line, long startedAt) : IDisposable
    {
        private volatile TaskCompletionSource? _woken;

        public long StartedAt => startedAt;

        public LinkedListNode<Place> Node => field ??= new(this);

        public Task NextWaking() => (_woken = new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

        public void Wake() => _woken?.TrySetResult();

        public void Dispose() => line.Leave(this);
    }
}
