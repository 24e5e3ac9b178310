//! Parquet, through the `parquet` crate: dictionary encoded, and compressed with zstd.
//!
//! Rows gather until they fill a row group, whose columns are then encoded on all threads.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical, ZstdLevel};
use parquet::column::writer::{ColumnCloseResult, get_column_writer, get_typed_column_writer};
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterPropertiesPtr};
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::types::{ColumnDescPtr, Type};
use rayon::prelude::*;

use crate::output::table::{NO_VERTEX, Table, Values};
use crate::runtime::atomic_file::AtomicFile;
use crate::{Error, Graph, Result};

/// A row group ends once it has this many rows.
const GROUP_ROWS: usize = 1 << 20;

/// The values that the encoder takes at once.
const BATCH: usize = 4096;

/// One column of the current row group.
enum Pending {
    Vertices(Vec<u32>),
    Text(Vec<ByteArray>),
    /// Counts, and flags as 1 and 0.
    Integers(Vec<i64>),
    Doubles(Vec<f64>),
}

impl Pending {
    fn like(values: &Values<'_>) -> Self {
        match values {
            Values::Vertices(_) => Self::Vertices(Vec::new()),
            Values::Text(_) => Self::Text(Vec::new()),
            Values::Counts(_) | Values::Flags(_) => Self::Integers(Vec::new()),
            _ => Self::Doubles(Vec::new()),
        }
    }

    fn field(&self, name: &str) -> Result<Arc<Type>, ParquetError> {
        let (physical, logical) = match self {
            Self::Vertices(_) | Self::Text(_) => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            Self::Integers(_) => (Physical::INT64, None),
            Self::Doubles(_) => (Physical::DOUBLE, None),
        };
        let field = Type::primitive_type_builder(name, physical).with_logical_type(logical);
        field.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
    }

    fn extend(&mut self, values: &Values<'_>, graph: &Graph) {
        match (self, values) {
            (Self::Vertices(all), Values::Vertices(more)) => all.extend(&**more),
            (Self::Text(all), Values::Text(more)) => {
                all.extend(more.iter().map(|text| text.as_str().into()))
            }
            (Self::Integers(all), Values::Counts(more)) => {
                all.extend(more.iter().map(|&count| count as i64))
            }
            (Self::Integers(all), Values::Flags(more)) => {
                all.extend(more.iter().map(|&flag| i64::from(flag)))
            }
            (Self::Doubles(all), more) => {
                all.extend(more.to_f64(graph.inner.scale()).unwrap_or_default())
            }
            _ => unreachable!("every piece of a table has the columns of its header"),
        }
    }
}

pub struct ParquetFile<'a> {
    graph: &'a Graph,
    writer: SerializedFileWriter<AtomicFile>,
    /// The label of each vertex, as the encoder takes it.
    labels: Vec<ByteArray>,
    columns: Vec<Pending>,
    rows: usize,
}

impl<'a> ParquetFile<'a> {
    pub fn new(file: AtomicFile, header: &Table<'a>) -> Result<Self> {
        let columns: Vec<_> =
            header.columns().iter().map(|column| Pending::like(&column.values)).collect();
        let start = || {
            let fields =
                columns.iter().zip(header.columns()).map(|(kind, it)| kind.field(&it.name));
            let schema =
                Type::group_type_builder("schema").with_fields(fields.collect::<Result<_, _>>()?);
            let properties = WriterProperties::builder()
                .set_created_by(concat!("farness version ", env!("CARGO_PKG_VERSION")).into())
                .set_compression(Compression::ZSTD(ZstdLevel::try_new(1)?))
                .set_statistics_enabled(EnabledStatistics::None)
                .set_dictionary_page_size_limit(2 << 20)
                .set_data_page_row_count_limit(GROUP_ROWS)
                .set_write_batch_size(BATCH);
            Ok((Arc::new(schema.build()?), Arc::new(properties.build())))
        };
        let (schema, properties) = start().map_err(|cause| failure(&file, cause))?;
        let writer = SerializedFileWriter::new(file, schema, properties)
            .map_err(|cause| Error::Failed(format!("cannot start a Parquet file: {cause}")))?;
        let mut labels = Vec::new();
        if columns.iter().any(|column| matches!(column, Pending::Vertices(_))) {
            labels.extend(header.graph.labels().map(|label| ByteArray::from(label.into_bytes())));
        }
        Ok(Self { graph: header.graph, writer, labels, columns, rows: 0 })
    }

    pub fn append(&mut self, table: &Table<'_>) -> Result<()> {
        for (pending, column) in self.columns.iter_mut().zip(table.columns()) {
            pending.extend(&column.values, self.graph);
        }
        self.rows += table.rows();
        if self.rows >= GROUP_ROWS {
            self.end_group().map_err(|cause| failure(self.writer.inner(), cause))?;
        }
        Ok(())
    }

    pub fn end(mut self) -> Result<AtomicFile> {
        if self.rows > 0 {
            self.end_group().map_err(|cause| failure(self.writer.inner(), cause))?;
        }
        let action = format!("write {}", self.writer.inner().path().display());
        self.writer.into_inner().map_err(|cause| Error::io(action, io_error(cause)))
    }

    fn end_group(&mut self) -> Result<(), ParquetError> {
        let (schema, properties, labels) =
            (self.writer.schema_descr(), self.writer.properties(), &self.labels);
        let encode_column = |(index, pending): (usize, &mut Pending)| {
            let encoder =
                Encoder { column: schema.column(index), properties: Arc::clone(properties) };
            match pending {
                Pending::Vertices(all) => encoder.labels(&std::mem::take(all), labels),
                Pending::Text(all) => encoder.values::<ByteArrayType>(&std::mem::take(all)),
                Pending::Integers(all) => encoder.values::<Int64Type>(&std::mem::take(all)),
                Pending::Doubles(all) => encoder.values::<DoubleType>(&std::mem::take(all)),
            }
        };
        let chunks: Vec<_> =
            self.columns.par_iter_mut().enumerate().map(encode_column).collect::<Result<_, _>>()?;
        let mut group = self.writer.next_row_group()?;
        for (bytes, about) in chunks {
            group.append_column(&bytes, about)?;
        }
        self.rows = 0;
        group.close().map(drop)
    }
}

/// A column chunk in memory, and its metadata.
type Chunk = (Bytes, ColumnCloseResult);

/// Takes a batch of values, and for each row whether it has one.
type Sink<'a, T> = dyn FnMut(&[T], &[i16]) -> Result<(), ParquetError> + 'a;

/// Encodes one column chunk.
struct Encoder {
    column: ColumnDescPtr,
    properties: WriterPropertiesPtr,
}

impl Encoder {
    fn values<T: DataType>(self, values: &[T::T]) -> Result<Chunk, ParquetError> {
        self.encode::<T>(|sink| {
            values.chunks(BATCH).try_for_each(|batch| sink(batch, &[1; BATCH][..batch.len()]))
        })
    }

    fn labels(self, vertices: &[u32], labels: &[ByteArray]) -> Result<Chunk, ParquetError> {
        self.encode::<ByteArrayType>(|sink| {
            let mut rest = vertices;
            while let Some(&first) = rest.first() {
                // Targets come in ascending runs, which are slices of `labels` as they stand.
                let run = rest
                    .iter()
                    .zip(first..NO_VERTEX)
                    .take(BATCH)
                    .take_while(|(a, b)| **a == *b)
                    .count();
                if run >= 64 {
                    sink(&labels[first as usize..][..run], &[1; BATCH][..run])?;
                    rest = &rest[run..];
                    continue;
                }
                let batch;
                (batch, rest) = rest.split_at(rest.len().min(BATCH));
                let present: Vec<_> = batch.iter().map(|&v| i16::from(v != NO_VERTEX)).collect();
                let values: Vec<_> =
                    batch.iter().filter_map(|&v| labels.get(v as usize).cloned()).collect();
                sink(&values, &present)?;
            }
            Ok(())
        })
    }

    fn encode<T: DataType>(
        self,
        feed: impl FnOnce(&mut Sink<'_, T::T>) -> Result<(), ParquetError>,
    ) -> Result<Chunk, ParquetError> {
        let mut bytes = TrackedWrite::new(Vec::new());
        let pages = Box::new(SerializedPageWriter::new(&mut bytes));
        let mut writer =
            get_typed_column_writer::<T>(get_column_writer(self.column, self.properties, pages));
        feed(&mut |values, present| writer.write_batch(values, Some(present), None).map(drop))?;
        let about = writer.close()?;
        Ok((bytes.into_inner()?.into(), about))
    }
}

fn failure(file: &AtomicFile, cause: ParquetError) -> Error {
    file.error(io_error(cause))
}

/// The operating system's own error, where that is the cause.
fn io_error(cause: ParquetError) -> std::io::Error {
    match cause {
        ParquetError::External(inner) => {
            inner.downcast().map_or_else(std::io::Error::other, |inner| *inner)
        }
        cause => std::io::Error::other(cause),
    }
}
