using Minter.Gateway.Reading;

namespace Minter.Tests.Gateway.Waiting;

/// <summary>The memory for bodies of a node with a heap of 256 MB.</summary>
public sealed class BodyRoomTests
{
    private const int MB = 1 << 20;
    private const int Largest = 32 * MB;

    private readonly BodyRoom _room = new(64 * MB, Largest);

    [Theory]
    [InlineData(0, null, 32, 2)]
    [InlineData(0, null, 32, null)]
    [InlineData(24, 8, 1, 2)]
    [InlineData(24, 8, 1, null)]
    [InlineData(24, null, 1, 2)]
    public void One_keys_slow_upload_does_not_keep_a_photo_out(int waiting, int? declared, int arrived, int? photo)
    {
        Assert.True(waiting == 0 || Take("hog", waiting * MB, waiting * MB));
        Assert.True(Take("hog", declared * MB, arrived * MB));

        Assert.True(Take("mate", photo * MB, 2 * MB));
    }

    [Fact]
    public void Batches_of_photos_leave_room_for_a_classmates_first()
    {
        var taken = Enumerable.Range(0, 36).Count(photo => Take($"key {photo % 3}", 3 * MB, 3 * MB));

        Assert.Equal(13, taken);
        Assert.True(Take("mate", 10 * MB, 10 * MB));
    }

    [Fact]
    public void The_last_eighth_takes_a_body_under_a_megabyte_that_arrives_in_steps()
    {
        Assert.True(Take("one", 24 * MB, 24 * MB) && Take("two", Largest, Largest));

        Assert.False(Take("three", 2 * MB, MB / 2));
        Assert.True(Take("mate", MB, MB / 2));
    }

    [Fact]
    public void Uploads_in_any_order_stay_within_the_memory_and_all_finish()
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var room = new BodyRoom(64 * MB, Largest);
            var uploads = Enumerable.Range(0, 30).Select(_ => new Upload(room, random)).ToList();
            while (uploads.Count > 0)
            {
                var able = uploads.FindAll(upload => upload.Memory.IsCompleted);
                Assert.True(able.Count > 0, $"With seed {seed} all uploads wait.");
                var upload = able[random.Next(able.Count)];
                if (!upload.Step())
                {
                    uploads.Remove(upload);
                }

                Assert.InRange(uploads.Sum(each => (long)each.Share.Taken), 0, 64 * MB);
                Assert.All(uploads.GroupBy(each => each.Share.Holder), ofKey =>
                    Assert.InRange(ofKey.Sum(each => (long)each.Share.Taken), 0, Largest)
                );
            }
        }
    }

    private bool Take(string key, int? length, int bytes) => _room.Open(key, length).GrowToAsync(bytes).IsCompleted;

    private sealed class Upload
    {
        private readonly int _length;
        private int _size;
        private bool _hasArrived;

        public Upload(BodyRoom room, Random random)
        {
            _length = random.Next(MB / 32, Largest >> random.Next(6));
            Share = room.Open($"key {random.Next(6)}", random.Next(3) == 0 ? null : _length);
        }

        public BodyRoom.Share Share { get; }

        public Task Memory { get; private set; } = Task.CompletedTask;

        /// <summary>Doubles its buffer, as the reader does, or ends its upload, or is answered and gives false.</summary>
        public bool Step()
        {
            Assert.True(Share.Taken >= _size);
            if (_size < _length)
            {
                _size = Math.Min(Share.Length ?? Largest, Math.Max(MB / 2, 2 * _size));
                Memory = Share.GrowToAsync(_size);
                return true;
            }

            if (_hasArrived)
            {
                Share.Dispose();
                return false;
            }

            Share.EndUpload();
            return _hasArrived = true;
        }
    }
}
